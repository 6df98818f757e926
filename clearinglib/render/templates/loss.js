
// The control for the loss. Every curve is straight between the losses given, and goes on straight after the last.
function lossControl(box) {
  const curve = JSON.parse(box.dataset.curve), losses = curve.losses.map(BigInt), most = curve.losses.at(-1);
  const [typed, slider] = box.querySelectorAll("input"), [layers, members] = box.querySelectorAll("tbody");
  const message = box.querySelector("output");
  const grouped = cents => `${(cents / 100n).toLocaleString("en-US")}.${String(cents % 100n).padStart(2, "0")}`;
  const money = cents => (cents < 0n ? `−${curve.sign}${grouped(-cents)}` : curve.sign + grouped(cents));

  function at(loss, amounts) {
    const beyond = losses.findIndex(bend => bend > loss), next = beyond < 0 ? losses.length - 1 : beyond;
    const [low, high] = [BigInt(amounts[next - 1]), BigInt(amounts[next])], width = losses[next] - losses[next - 1];
    return low + ((high - low) * (loss - losses[next - 1]) * 2n + width) / (2n * width);
  }

  function row(name, start, amount, whole, ...others) {
    const bar = make("span"), track = make("div", { className: "track" }), cell = make("td"), line = make("tr");
    bar.style.left = `${100 * Number(start) / whole}%`;
    bar.style.width = `${100 * Number(amount) / whole}%`;
    track.append(bar);
    cell.append(track);
    const figures = [money(amount), ...others].map(textContent => make("td", { className: "right", textContent }));
    line.append(make("td", { textContent: name }), cell, ...figures);
    return line;
  }

  function draw(loss) {
    let start = 0n;
    layers.replaceChildren(...curve.layers.map(([name, amounts]) => {
      const used = at(loss, amounts), line = row(name, start, used, Math.max(most, Number(loss)));
      start += used;
      return line;
    }));
    const largest = Math.max(1, ...curve.members.map(([, , charges]) => charges.at(-1)));
    members.replaceChildren(...curve.members.map(([name, recorded, charges]) => {
      let charge = at(loss, charges), change = charge - BigInt(recorded);
      if (loss === BigInt(curve.loss) && change * change < 100n) [charge, change] = [BigInt(recorded), 0n];
      return row(name, 0n, charge, largest, change ? (change > 0n ? "+" : "") + money(change) : "–");
    }));
    slider.setAttribute("aria-valuetext", money(loss));
    message.textContent = "";
  }

  function set(loss) {
    typed.value = grouped(loss);
    slider.value = 1000 * Number(loss) / most;
    draw(loss);
  }

  slider.addEventListener("input", () => set(BigInt(Math.round(most * slider.value / 1000))));
  typed.addEventListener("input", () => {
    const written = /^(\d{1,3}(?:,\d{3})+|\d+)(?:\.(\d+))? ?(k|m|bn)?$/i.exec(typed.value.trim());
    if (!written) return void (message.textContent = "Write an amount, like 1,250,000.00 or 2.5bn.");
    const [, whole, fraction = "", unit = ""] = written, power = { "": 2, k: 5, m: 8, bn: 11 }[unit.toLowerCase()];
    const loss = BigInt(whole.replaceAll(",", "") + fraction.padEnd(power, "0").slice(0, power));
    slider.value = 1000 * Number(loss) / most;
    draw(loss);
  });
  box.querySelector("button").addEventListener("click", () => set(BigInt(curve.loss)));
  set(BigInt(curve.loss));
  box.hidden = false;
}

document.querySelectorAll(".loss-control").forEach(lossControl);
