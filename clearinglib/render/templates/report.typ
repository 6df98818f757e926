// The page design. The document arrives as JSON, so every string in it is text and never markup.
#let doc = json(bytes(sys.inputs.document))
#let cover = doc.cover
#let accent = rgb(cover.accent)
#let (ink, grey, rule, pale) = (rgb("#1b1f23"), rgb("#59636e"), rgb("#d5dae0"), rgb("#f1f4f7"))
#let caps(body, fill: accent) = text(size: 7.3pt, weight: 600, tracking: 0.45pt, fill: fill, upper(body))

// A very long word may break anywhere, or it would run out of its column.
#let long = regex("[^\s/]{24}")
#let words(s) = if s.len() > 23 and s.contains(long) {
  s.split(" ").map(w => if w.contains(long) { w.clusters().map(c => if c == "\n" { c } else { box(c) }).join() } else { w }).join(" ")
} else { s }

#set document(title: cover.title, author: if cover.organisation == "" { () } else { cover.organisation })
#set text(font: "Source Sans Pro", size: 10pt, fill: ink, lang: "en", number-width: "tabular", cjk-latin-spacing: none, hyphenate: false, ligatures: false)
#set par(leading: 0.58em, spacing: 1.15em)
#set block(spacing: 1.15em)
#show strong: it => text(weight: 600, it.body)
#set page(
  paper: if cover.paper == "a4" { "a4" } else { "us-letter" },
  margin: (x: 64pt, top: 62pt, bottom: 60pt),
  header: context if counter(page).get().first() > 1 {
    set text(size: 8pt, fill: grey)
    grid(columns: (1fr, auto), column-gutter: 12pt, align: bottom, words(cover.title), caps(cover.stamps.filter(s => s != cover.stamp).join(" · ", default: ""), fill: ink))
  },
  footer: context {
    set text(size: 8pt, fill: grey)
    let line = (cover.confidentiality, cover.stamp, "Not issued by CME").filter(s => s != "").join(" · ")
    grid(columns: (1fr, auto), column-gutter: 12pt, line, [Page #counter(page).display() of #counter(page).final().first()])
  },
)
#show heading: set text(weight: 600)
#let section(body) = block(width: 100%, above: 24pt, below: 10pt, sticky: true, stroke: (top: 0.6pt + ink), inset: (top: 8pt), text(size: 14pt, body))
#let subsection(body, size) = block(above: 17pt, below: 8pt, sticky: true, text(size: size, body))
#show <summary>: none
#show regex("−[$€£¥][0-9.,]*[0-9][a-z]*"): box // a minus sign stays with its amount

#let spans(items) = for (s, style, target) in items {
  let body = if style == "strong" { strong(words(s)) } else if style == "emph" { emph(words(s)) } else { words(s) }
  if style == "quiet" { body = text(size: 0.8em, fill: grey, body) }
  if style == "strike" { body = strike(body) }
  if style == "raised" { body = super(typographic: false, body) }
  if style == "math" {
    let (svg, height, depth) = doc.formulas.at(s)
    body = box(baseline: depth * 1em, image(bytes(svg), format: "svg", height: height * 1em, alt: s))
  }
  if style == "code" { body = highlight(fill: pale, body) }
  if target == "" { body } else { link(target, text(fill: accent, body)) }
}
#let note(s) = text(size: 7.6pt, fill: grey, words(s))
#let caption(b) = if b.title != "" {
  block(sticky: true, below: 7pt, {
    if b.number != "" { caps("Exhibit " + b.number); h(6pt) }
    text(size: 10pt, weight: 600, words(b.title))
  })
}

#let chip(s, ..style) = box(inset: (x: 2.6pt), outset: (y: 2.3pt), radius: 1.2pt, ..style, s)
#let cell((s, _, tone, bar, ..)) = {
  if tone == "" { words(s) }
  else if tone == "quiet" { text(fill: grey, words(s)) }
  else if tone == "strong" { strong(s) }
  else if tone == "hash" { text(size: 0.87em, fill: grey, s) }
  else if tone == "good" { chip(text(fill: accent, weight: 600, s), fill: accent.lighten(85%)) }
  else if tone == "bad" { chip(text(fill: white, weight: 600, s), fill: ink) }
  else { chip(s, stroke: 0.5pt + grey) }
  if bar != none {
    h(4pt)
    box(width: 44pt, height: 5pt, fill: pale, {
      place(left, rect(width: bar * 100%, height: 5pt, fill: accent))
      place(left, dx: 22pt, dy: -1.5pt, line(angle: 90deg, length: 8pt, stroke: 0.6pt + ink))
    })
  }
}
#let dressed(c) = {
  let (colours, across) = c.slice(4)
  if colours == () and across == 1 { return cell(c) }
  let (fill, pen) = if colours == () { ("", "") } else { colours }
  table.cell(colspan: across, fill: if fill != "" { rgb(fill) }, text(fill: if pen == "" { ink } else { rgb(pen) }, cell(c)))
}
#let head((label, kind)) = {
  set text(size: 0.93em, weight: 600, fill: grey)
  if kind != "mark" { words(label) } else {
    context rotate(-90deg, reflow: true, box(width: calc.min(measure(label).width + 1pt, 110pt), align(left, words(label))))
  }
}
#let grid-block(b) = block(above: if b.title == "" { 0.9em } else { 1.8em }, below: if b.title == "" { 1.3em } else { 1.8em }, breakable: not b.whole, width: 100%, {
  caption(b)
  set text(size: b.size * 1pt)
  set par(leading: 0.42em)
  let (count, last) = (b.heads.len(), b.rows.len())
  let kinds = b.heads.map(h => h.at(1)) + ("gap",)
  let aligns = kinds.map(kind => (left: left, right: right, center: center, mark: center, gap: left).at(kind))
  let rows = b.rows.map(row => row.filter(c => c.at(5) > 0).map(dressed))
  if b.total.len() > 0 { rows.push(b.total.map(c => strong(cell(c)))) }
  if b.note != "" { rows.push((table.cell(colspan: count, align: left, inset: (x: 0pt, top: 6pt, bottom: 0pt), note(b.note)),)) }
  // A last column of no width ties rows together: each row's lines, the first three rows, and the total to those above it.
  let (tail, tall) = (calc.max(3, last - 2), b.rows.any(row => row.any(c => c.at(0).len() > 600)))
  let tie(y) = {
    let span = if tall or last < 6 { 1 } else if y == 0 { 3 } else if y == tail { rows.len() - tail } else { int(y > 2 and y < tail) }
    if span > 0 { (table.cell(rowspan: span, breakable: tall, none),) }
  }
  table(
    columns: b.widths.map(w => w * 1fr) + (0pt,),
    align: (x, y) => aligns.at(x) + if y == 0 { bottom } else { top },
    inset: (x, _) => {
      let pad = if kinds.at(x) in ("mark", "gap") { 0pt } else { 4pt }
      let gutter = if x > 0 and kinds.at(x) == "left" and kinds.at(x - 1) == "right" { 7pt } else { 0pt }
      (left: if kinds.at(x - 1) == "gap" { 0pt } else { pad + gutter }, right: if x == count - 1 { 0pt } else { pad }, y: 3.7pt)
    },
    stroke: (x, y) => (bottom: {
      if kinds.at(x) == "gap" { none }
      else if y == 0 or (y == last and b.total.len() > 0) { 0.6pt + ink }
      else if y == b.cut { 1.3pt + accent }
      else if y <= last { 0.4pt + rule }
    }),
    table.header(..b.heads.map(head), none),
    ..rows.enumerate().map(((y, row)) => row + tie(y)).join(default: ()),
  )
})

#let items(b) = {
  set text(size: 0.9em) if b.title != ""
  if b.title != "" { block(sticky: true, above: 1.7em, below: 6pt, caps(b.title)) }
  for (i, item) in b.items.enumerate() {
    let (marker, depth) = (b.markers.at(i, default: "•"), b.depths.at(i, default: 0))
    // No item is left alone at the head or foot of a page.
    block(sticky: i + 1 < b.items.len() and i in (0, b.items.len() - 2), above: if i > 0 { 5.5pt } else if b.title != "" { 6pt } else { 1.15em }, below: if i + 1 < b.items.len() { 5.5pt } else { 1.15em }, inset: (left: depth * 14pt), grid(
      columns: (if marker.len() > 1 and marker != "•" { calc.max(15pt, 5.5pt * b.markers.last().len()) } else { 9pt }, 1fr), text(fill: accent, marker), spans(item),
    ))
  }
}

#let sign-off = block(above: 26pt, breakable: false, grid(
  columns: cover.signatories.map(_ => 1fr), column-gutter: 20pt, row-gutter: 5pt,
  ..cover.signatories.map(((role, _)) => caps(role)),
  ..cover.signatories.map(((_, name)) => words(name)),
  ..cover.signatories.map(_ => { v(20pt); line(length: 100%, stroke: 0.5pt + grey) }),
  ..cover.signatories.map(_ => note("Signature and date")),
))

#let render-one(b) = {
  if b.type == "heading" {
    let number = b.number
    show heading: it => if b.level == 1 { section(it.body) } else { subsection(it.body, if b.level == 2 { 11.5pt } else { 10pt }) }
    [#heading(level: b.depth, if number == "" { words(b.text) } else { [#text(fill: accent, number)#h(0.35em) #words(b.text)] })#label(b.anchor)]
  } else if b.type == "headline" {
    if b.anchor != "" [#heading[1 Summary]<summary>]
    block(above: 2em, below: 1.8em, sticky: true, par(leading: 0.5em, text(size: 1.9em, weight: 600, fill: accent, words(b.text))))
  } else if b.type == "figures" {
    let crowded = b.figures.any(((value, _)) => value.clusters().len() * b.figures.len() > 42)
    block(below: 1.8em, grid(
      columns: b.figures.map(_ => 1fr),
      inset: (x, _) => (left: if x == 0 { 0pt } else { 9pt }, right: 3pt, y: 1.5pt),
      stroke: (x, _) => if x > 0 { (left: 0.5pt + rule) },
      ..b.figures.map(((value, name)) => stack(
        spacing: 5.5pt, text(size: if crowded { 1.2em } else { 1.55em }, weight: 600, value), text(size: 0.82em, fill: grey, name),
      )),
    ))
  } else if b.type == "text" {
    if b.style == "decision" { block(width: 100%, fill: pale, stroke: (left: 2pt + accent), inset: (x: 10pt, y: 8.5pt), spans(b.spans)) }
    else if b.style == "formula" { align(center, spans(b.spans)) }
    else if b.style in ("what-if", "gap") { block(width: 100%, sticky: true, stroke: (paint: ink, thickness: 0.6pt, dash: "dashed"), inset: (x: 9pt, y: 7pt), text(size: 0.9em, spans(b.spans))) }
    else if b.style == "quote" { block(stroke: (left: 1pt + rule), inset: (left: 9pt, y: 2pt), spans(b.spans)) }
    else if b.style in ("note", "absent", "withheld") { par(text(size: 8.3pt, fill: grey, spans(b.spans))) }
    else if b.style == "preface" { block(sticky: true, par(text(size: 8.3pt, fill: grey, spans(b.spans)))) }
    else if b.style == "basis" { block(sticky: true, par(spans(b.spans))) }
    else if b.style == "opening" { block(above: 2em, sticky: true, par(spans(b.spans))) }
    else { par(spans(b.spans)) }
  } else if b.type == "items" { items(b) }
  else if b.type == "signoff" { sign-off }
  else if b.type == "grid" { grid-block(b) }
  else if b.type == "chart" {
    block(above: 1.8em, below: 1.8em, breakable: false, width: 100%, {
      caption(b)
      let alt = if b.title == "" { "Chart" } else { b.title }
      layout(size => {
        let chart = image(bytes(b.svg), format: "svg", width: size.width, alt: alt)
        if measure(chart).height > 600pt { image(bytes(b.svg), format: "svg", height: 600pt, alt: alt) } else { chart }
      })
      if b.note != "" { block(above: 5pt, par(leading: 0.42em, note(b.note))) }
    })
  } else if b.type == "picture" { block(above: 12pt, below: 12pt, image(b.path, alt: if b.alt == "" { "Picture" } else { b.alt })) }
  else if b.type == "code" { block(width: 100%, fill: pale, inset: 7pt, text(size: 9pt, raw(b.text, block: true))) }
}

// The sign-off block takes a short exhibit with it, and so never heads a page alone.
#let render(blocks) = for (i, b) in blocks.enumerate() {
  let is-last = blocks.at(i + 1, default: (type: "")).type == "signoff"
  if is-last and b.type in ("grid", "chart", "text") and b.at("whole", default: true) {
    block(sticky: true, width: 100%, above: 1.5em, render-one(b))
  } else { render-one(b) }
}

#let masthead = block(width: 100%, stroke: (bottom: 1.4pt + accent), inset: (bottom: 8pt), {
  let stamps = ()
  if cover.stamp != "" { stamps.push(box(inset: 3.5pt, stroke: 0.5pt + grey, caps(cover.stamp, fill: grey))) }
  for stamp in cover.stamps.filter(s => s != cover.stamp) { stamps.push(box(inset: 3.5pt, fill: ink, stroke: 0.5pt + ink, caps(stamp, fill: white))) }
  if cover.logo != "" or cover.organisation != "" {
    grid(
      columns: (auto, 1fr), align: horizon,
      if cover.logo != "" { pad(right: 8pt, image(cover.logo, height: 22pt, alt: "Logo")) },
      text(size: 10pt, weight: 600, fill: accent, words(cover.organisation)),
    )
  }
  block(above: 9pt, below: 7pt, grid(columns: (1fr, auto), column-gutter: 12pt, align: horizon, text(size: 14pt, weight: 600, words(cover.title)), stamps.join(h(4pt))))
  text(size: 9pt, fill: grey, cover.details.join("  ·  "))
})

#let contents = {
  block(below: 8pt, caps("Contents"))
  let entries = doc.outline.filter(entry => entry.level == 1).map(entry => block(spacing: 6.5pt, link(label(entry.anchor), grid(
    columns: (16pt, 1fr, 18pt), align: (left, left, right),
    text(fill: accent, weight: 600, entry.number),
    [#words(entry.text) #box(width: 1fr, text(fill: rule, repeat(gap: 2pt)[.]))],
    context str(locate(label(entry.anchor)).page()),
  ))))
  let half = calc.ceil(entries.len() / 2)
  grid(columns: (1fr, 1fr), column-gutter: 28pt, entries.slice(0, half).join(), entries.slice(half).join())
}

// Page one stands alone, so its type shrinks a little where that keeps it on the page.
#if doc.front.len() > 0 {
  let front(size) = { set text(size: size); masthead; render(doc.front) }
  context {
    let (width, height) = (page.width - 128pt, page.height - 122pt)
    let fits = (10.8pt, 10pt, 9.4pt, 8.8pt, 8.2pt).find(size => measure(front(size), width: width).height <= height)
    front(if fits == none { 9.4pt } else { fits })
  }
  if doc.outline.len() > 1 {
    pagebreak()
    contents
  }
  render(doc.body)
} else if cover.signatories.len() == 0 and doc.outline.all(entry => entry.level > 1) {
  // A letter's type shrinks a little where that saves it a second page.
  let letter(size) = { set text(size: size); masthead; render(doc.body) }
  context {
    let fits = (10pt, 9.2pt).find(size => measure(letter(size), width: page.width - 128pt).height <= page.height - 122pt)
    letter(if fits == none { 10pt } else { fits })
  }
} else {
  masthead
  if doc.outline.filter(entry => entry.level == 1).len() > 3 { block(above: 18pt, contents) }
  render(doc.body)
}
