
const STEPS_IN_A_LAYER = 50;
const WRITTEN_AMOUNT = /^([-−+]?)(\d{1,3}(?:,\d{3})+|\d+|(?=\.))(?:\.(\d+))?(k|m|bn)?$/;

// Returns the cents of an amount as the report writes it, like −$3.5bn, or null if the text is no amount in whole cents.
function readAmount(text, sign) {
  const written = WRITTEN_AMOUNT.exec(text.toLowerCase().trim()
    .replace(sign.toLowerCase().trim(), "").replace(/^([-−+]?)\s+|\s+(?=[a-z]+$)/g, "$1"));
  if (!written) return null;
  const [, minus, whole, fraction = "", unit = ""] = written, power = { "": 2, k: 5, m: 8, bn: 11 }[unit];
  if (/[1-9]/.test(fraction.slice(power))) return null;
  const cents = BigInt(whole.replaceAll(",", "") + fraction.padEnd(power, "0").slice(0, power));
  return minus && minus !== "+" ? -cents : cents;
}

// The control for the loss. Every curve is straight between the losses given, and goes on straight after the last.
function lossControl(box) {
  const curve = JSON.parse(box.dataset.curve), losses = curve.losses.map(BigInt), most = curve.losses.at(-1);
  const [typed, slider] = box.querySelectorAll("input"), [layers, members] = box.querySelectorAll("tbody");
  const message = box.querySelector("output");
  const grouped = cents => `${(cents / 100n).toLocaleString("en-US")}.${String(cents % 100n).padStart(2, "0")}`;
  const money = cents => (cents < 0n ? `−${curve.sign}${grouped(-cents)}` : curve.sign + grouped(cents));
  const starts = curve.layers.map(([, amounts]) => curve.losses[Math.max(0, amounts.findIndex(used => used > 0) - 1)]);
  // On an even scale the small layers would lie within a few pixels, so each layer has the same length of the slider.
  const stops = [...new Set([0, ...starts, most])].sort((a, b) => a - b);
  let current;

  function lossAt(position) {
    const stop = Math.min(Math.floor(position / STEPS_IN_A_LAYER), stops.length - 2);
    return BigInt(stops[stop] + Math.round((stops[stop + 1] - stops[stop]) * (position / STEPS_IN_A_LAYER - stop)));
  }

  function positionOf(loss) {
    const next = stops.findIndex(stop => stop > loss);
    if (next <= 0) return next ? slider.max : 0;
    return STEPS_IN_A_LAYER * (next - 1 + (Number(loss) - stops[next - 1]) / (stops[next] - stops[next - 1]));
  }

  function at(loss, amounts) {
    if (loss <= losses[0]) return BigInt(amounts[0]);
    const beyond = losses.findIndex(bend => bend > loss), next = beyond < 0 ? losses.length - 1 : beyond;
    const [low, high] = [BigInt(amounts[next - 1]), BigInt(amounts[next])], width = losses[next] - losses[next - 1];
    return low + ((high - low) * (loss - losses[next - 1]) * 2n + width) / (2n * width);
  }

  function row(name, start, amount, whole, other) {
    const bar = make("span"), track = make("div", { className: "track" }), cell = make("td"), line = make("tr");
    bar.style.left = `${100 * Number(start) / whole}%`;
    bar.style.width = `${100 * Number(amount) / whole}%`;
    track.append(bar);
    cell.append(track);
    const figures = [money(amount), other].map(textContent => make("td", { className: "right", textContent }));
    line.append(make("td", { textContent: name }), cell, ...figures);
    return line;
  }

  function describe(loss) {
    if (loss < 0n) return `a gain of ${money(-loss)}, which uses no layer`;
    const reached = curve.layers.findLast(([, amounts]) => at(loss, amounts) > 0n);
    return `a loss of ${money(loss)}` + (reached ? ` (last layer reached: ${reached[0]})` : "");
  }

  function set(loss) {
    current = loss;
    let start = 0n;
    layers.replaceChildren(...curve.layers.map(([name, amounts], index) => {
      const used = at(loss, amounts);
      const line = row(`${index + 1}. ${name}`, start, used, Math.max(most, Number(loss)), money(BigInt(starts[index])));
      start += used;
      return line;
    }));
    const largest = Math.max(1, ...curve.members.map(([, , charges]) => Math.max(charges.at(-1), Number(at(loss, charges)))));
    members.replaceChildren(...curve.members.map(([name, recorded, charges]) => {
      let charge = at(loss, charges), change = charge - BigInt(recorded);
      if (loss === BigInt(curve.loss) && change * change < 100n) [charge, change] = [BigInt(recorded), 0n];
      return row(name, 0n, charge, largest, change ? (change > 0n ? "+" : "") + money(change) : "–");
    }));
    box.querySelectorAll("table").forEach(labelCells);
    typed.value = money(loss);
    typed.removeAttribute("aria-invalid");
    slider.value = positionOf(loss);
    slider.setAttribute("aria-valuetext", describe(loss));
    message.textContent = `The figures are for ${describe(loss)}.`;
  }

  slider.max = STEPS_IN_A_LAYER * (stops.length - 1);
  box.querySelector(".starts").append(...stops.slice(0, -1).map(stop => {
    const numbers = starts.flatMap((start, index) => (start === stop ? [index + 1] : []));
    return make("span", { textContent: numbers.join(", ") });
  }));
  slider.addEventListener("input", () => set(lossAt(slider.valueAsNumber)));
  // `change` waits for Enter, or for the focus to leave, so nothing is drawn for the 3 of 3.5bn.
  typed.addEventListener("change", () => {
    const loss = readAmount(typed.value, curve.sign);
    if (loss !== null) return set(loss);
    typed.setAttribute("aria-invalid", "true");
    message.textContent = `Write an amount like ${curve.sign}3.5bn or 1,250,000.00. The figures are still for ${describe(current)}.`;
  });
  box.querySelector("button").addEventListener("click", () => set(BigInt(curve.loss)));
  set(BigInt(curve.loss));
  box.hidden = false;
}

document.querySelectorAll(".loss-control").forEach(lossControl);
