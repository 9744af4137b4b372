// Lays out the blocks that pdf.py describes. All text arrives as data.
#let doc = json(bytes(sys.inputs.document))
#let (ink, muted, accent, rule, alert) = ("#1c2733", "#566372", "#17618f", "#c9d1d9", "#b3261e").map(rgb)

#set document(title: doc.kind + ": " + doc.title)
#set text(font: "DejaVu Sans", size: 9pt, fill: ink, lang: "en")
#set par(leading: 0.62em, spacing: 1em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 22mm),
  footer: context {
    set text(size: 7.5pt, fill: muted)
    grid(
      columns: (1fr, auto), column-gutter: 1em, inset: (top: 5pt), stroke: (top: 0.4pt + rule),
      doc.footer, counter(page).display((n, m) => [Page #n of #m], both: true),
    )
  },
)
#show heading.where(level: 1): set text(size: 12pt, fill: accent)
#show heading.where(level: 2): set text(size: 9.5pt)
#show heading: set block(above: 1.7em, below: 0.8em)
// A long run without spaces, such as an address on the web, may break anywhere.
#show regex("[^\s]{66,}"): it => it.text.clusters().map(box).join()
#show regex("\b[UV]_(PT|L)\b"): it => [#it.text.first()#sub(typographic: false, it.text.slice(2))]

#let picture(file, description, width, height) = context {
  let size = measure(image(file, alt: description))
  image(file, alt: description, width: size.width * calc.min(width / size.width, height / size.height))
}

#let cell(style, value) = (
  if style == "Alert" { text(fill: alert, weight: "bold", value) } else if style == "Strong" { strong(value) } else { value }
)

#if doc.letterhead != none {
  let head = doc.letterhead
  block(below: 2em, width: 100%, inset: (bottom: 10pt), stroke: (bottom: 0.7pt + accent), grid(
    columns: (1fr, auto), column-gutter: 8mm, align: (left + bottom, right + bottom),
    [#text(size: 12pt, weight: "bold", head.name) \ #text(size: 8pt, fill: muted, head.text)],
    if head.logo != none { picture(head.logo, "Logo", 55mm, 18mm) },
  ))
}
#text(size: 10pt, fill: accent, weight: "bold", upper(doc.kind))
#block(above: 0.9em, below: 1.4em, text(size: 18pt, weight: "bold", doc.title))

#let render(blocks) = for b in blocks {
  if b.kind == "heading" {
    if b.new_page { pagebreak(weak: true) }
    heading(level: b.level, b.text)
  } else if b.kind == "contents" {
    outline(depth: 1)
  } else if b.kind == "paragraph" {
    par(b.text)
  } else if b.kind == "note" {
    block(sticky: b.sticky, text(size: 7.5pt, fill: muted, b.text))
  } else if b.kind == "box" {
    block(width: 100%, inset: 9pt, fill: rgb("#f1f5f8"), stroke: (left: 2pt + accent), [#strong(b.title) \ #b.text])
  } else if b.kind == "facts" {
    grid(
      columns: (b.width * 1mm, 1fr), column-gutter: 4mm, row-gutter: 0.85em,
      ..b.items.map(((label, value)) => (text(fill: muted, label), value)).flatten(),
    )
  } else if b.kind == "table" {
    set text(size: if b.small { 6.5pt } else { 8pt })
    let any-wide = b.columns.any(c => c.wide)
    table(
      columns: b.columns.enumerate().map(((i, c)) => if c.wide or (not any-wide and i > 0) { 1fr } else { auto }),
      align: b.columns.map(c => if c.right { right } else { left }),
      inset: (x: if b.small and b.columns.len() > 8 { 2pt } else { 6pt }, y: 3pt),
      stroke: (_, y) => (bottom: if y == 0 { 0.7pt + muted } else { 0.3pt + rule }),
      table.header(..b.columns.map(c => table.cell(align: bottom, text(fill: muted, c.name)))),
      ..b.rows.map(row => row.map(((style, value)) => cell(style, value))).flatten(),
    )
  } else if b.kind == "beside" {
    block(breakable: false, grid(
      columns: (1fr, b.width * 1mm), column-gutter: 7mm, render(b.left), render(b.right),
    ))
  } else if b.kind == "picture" {
    layout(size => picture(b.file, b.description, size.width, b.height * 1mm))
  } else if b.kind == "plot" {
    layout(size => {
      let plot(..sizes) = image(bytes(b.svg), format: "svg", alt: b.description, ..sizes)
      if measure(plot(width: size.width)).height > 220mm { plot(height: 220mm) } else { plot(width: 100%) }
    })
  }
}

#render(doc.blocks)
#for each in doc.attachments {
  pdf.attach(each.name, relationship: "data", mime-type: each.media_type, description: each.description)
}

#if doc.end != "" { block(above: 2em, width: 100%, align(center, text(fill: muted, [— #doc.end —]))) }
