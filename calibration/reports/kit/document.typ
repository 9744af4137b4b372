// Lays out the blocks that pdf.py describes. All text arrives as data.
#let doc = json(bytes(sys.inputs.document))
#let (ink, muted, accent, rule, alert) = ("#1c2733", "#566372", "#17618f", "#c9d1d9", "#b3261e").map(rgb)

// A text is a string, or a dictionary that has its translation too.
#let first(t) = if type(t) == str { t } else { t.first }
#let source(t) = if type(t) == str { t } else { t.first + " " + t.second }
#let words(t, scale: 0.86, fill: muted) = if type(t) == str { t } else {
  let second = text(size: scale * 1em, style: "italic", weight: "regular", fill: fill, lang: doc.second_language, t.second)
  if t.inline [#t.first#h(0.5em, weak: true)#box(second)] else [#t.first\ #second]
}

#set document(title: first(doc.kind) + ": " + first(doc.title))
#set text(font: doc.fonts, size: 9pt, fill: ink, lang: "en")
#set par(leading: 0.62em, spacing: 1em)
#set text(size: 8.3pt) if doc.second_language != "en"
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 22mm),
  footer: context {
    set text(size: 7.5pt, fill: muted)
    grid(
      columns: (1fr, auto), column-gutter: 1em, inset: (top: 5pt), stroke: (top: 0.4pt + rule),
      { show regex("[^\s]{40,}"): it => it.text.clusters().map(box).join(); doc.footer },
      counter(page).display((n, m) => doc.page_words.replace("{page}", str(n)).replace("{pages}", str(m)), both: true),
    )
  },
)
#show heading.where(level: 1): set text(size: 12pt, fill: accent)
#show heading.where(level: 2): set text(size: 9.5pt)
#show heading: set block(above: 1.7em, below: 0.8em)
// A long run without spaces, such as an address on the web, may break anywhere.
#show regex("[^\s]{66,}"): it => it.text.clusters().map(box).join()
#show heading: it => { show regex("[^\s]{34,}"): long => long.text.clusters().map(box).join(); it }
#show regex("\b[UV]_(PT|L)\b"): it => [#it.text.first()#sub(typographic: false, it.text.slice(2))]

// Breaks a word of `body` that is wider than its cell or page. `source` is the text of `body`.
#let wrapped(source, body) = if not source.contains(regex("[^\s]{12,}")) { body } else {
  layout(size => {
    show regex("[^\s]{12,}"): it => context {
      if measure(it).width > size.width + 0.1pt { it.text.clusters().map(box).join() } else { it }
    }
    body
  })
}

#let fitted(t, ..style) = {
  set par(leading: 0.45em) if type(t) != str
  wrapped(source(t), words(t, ..style))
}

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
    wrapped(head.name + " " + head.text)[
      #text(size: 12pt, weight: "bold", head.name) \ #text(size: 8pt, fill: muted, head.text)
    ],
    if head.logo != none { picture(head.logo, "Logo", 55mm, 18mm) },
  ))
}
#let title = {
  text(size: 10pt, fill: accent, weight: "bold", upper(words(doc.kind, fill: accent)))
  let size = if doc.marks != () and first(doc.title).len() > 24 { 13pt } else { 18pt }
  block(above: 0.9em, below: 1.4em, text(size: size, weight: "bold", fitted(doc.title, scale: 10pt / size)))
}
#if doc.marks == () { title } else {
  let width = calc.min(36, 80 / doc.marks.len()) * 1mm
  block(below: 1.4em, grid(
    columns: (1fr, ..doc.marks.map(_ => auto)), column-gutter: 3mm, align: horizon,
    title, ..doc.marks.map(mark => picture(mark.file, mark.description, width, mark.height * 1mm)),
  ))
}

#let note(t) = text(size: if doc.second_language == "en" { 7.5pt } else { 7pt }, fill: muted, { set par(leading: 0.5em) if type(t) != str; words(t, scale: 0.93) })

// Texts up to this many characters can be kept on one page without leaving a large gap before it.
#let short = 700
#let is-short(texts) = texts.map(source).map(each => each.len() + 60 * each.matches("\n").len()).sum(default: 0) <= short

// A note, or a short paragraph before a page ends, would stand alone if it parted from the block before it.
#let is-tail(blocks, i) = i > 0 and i < blocks.len() and {
  let (b, next) = (blocks.at(i), blocks.at(i + 1, default: (new_page: true)))
  let closes = b.kind == "paragraph" and (next.at("new_page", default: false) or next.at("earliest", default: 1) > 1)
  (closes or (b.kind == "note" and not b.sticky and not b.alone)) and is-short((b.text,))
}
#let tail(b) = if b.kind == "note" { note(b.text) } else { text(size: if doc.second_language == "en" { 9pt } else { 8.3pt }, words(b.text)) }

// The last two items stay together, and with `sticky` also with what follows.
#let facts(b, sticky) = {
  let part(items) = grid(
    columns: (b.width * 1mm, 1fr), column-gutter: 4mm, row-gutter: 0.85em,
    ..items.map(((label, value)) => (text(fill: muted, fitted(label)), fitted(value))).flatten(),
  )
  let cut = if b.items.len() <= 3 { 0 } else { b.items.len() - 2 }
  let last = b.items.slice(cut)
  if not is-short(last.flatten()) { return part(b.items) }
  if cut > 0 { block(below: 0.85em, part(b.items.slice(0, cut))) }
  block(breakable: false, sticky: sticky, part(last))
}

// A column without width ties the first two rows together, and the last three with the `closing` text.
#let data-table(b, closing) = {
  set text(size: if b.small { 6.5pt } else { 8pt })
  let any-wide = b.columns.any(c => c.wide)
  let width(i, c) = if c.wide or (not any-wide and i > 0) { 1fr } else if (
    b.rows.any(row => source(row.at(i).at(1)).contains(regex("[^\s]{30,}")))
  ) { 2fr } else { auto }
  let rows = b.rows.map(row => row.zip(b.columns).map((((style, value), c)) => {
    let body = cell(style, words(value, scale: 0.93, fill: if style == "Alert" { alert } else { muted }))
    set par(leading: 0.4em) if type(value) != str
    if c.right { body } else { wrapped(source(value), body) }
  }))
  let count = rows.len()
  if closing != none {
    rows.push((table.cell(colspan: b.columns.len(), align: left, stroke: (bottom: none), inset: (x: 0pt, top: 9pt, bottom: 0pt), closing),))
  }
  let cuts = if count < 5 { (0,) } else { (0, ..range(2, count - 2)) }
  let cells = for (start, end) in cuts.zip(cuts.slice(1) + (rows.len(),)) {
    let tied = end - start > 1 and b.rows.slice(start, calc.min(end, count)).all(row => is-short(row.map(c => c.at(1))))
    if end > start {
      (table.cell(rowspan: end - start, breakable: if tied { false } else { auto }, inset: 0pt, stroke: none, []),)
      rows.slice(start, end).flatten()
    }
  }
  table(
    columns: (0pt, ..b.columns.enumerate().map(((i, c)) => width(i, c))),
    align: (left, ..b.columns.map(c => if c.right { right } else { left })),
    inset: (x: if b.small and b.columns.len() > 8 { 2pt } else { 6pt }, y: 3pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + muted } else { 0.3pt + rule }),
    table.header([], ..b.columns.map(c => table.cell(align: bottom, text(fill: muted, fitted(c.name))))),
    ..cells,
  )
}

#let render(blocks) = for (i, b) in blocks.enumerate() {
  let has-tail = is-tail(blocks, i + 1)
  if is-tail(blocks, i) and blocks.at(i - 1).kind == "table" { continue }
  if b.kind == "heading" {
    if b.new_page { pagebreak(weak: true) }
    if b.earliest > 1 {
      // The mark lies where the text before ends, which the page break does not move.
      block(above: 0pt, below: 0pt, height: 0pt, [#metadata(none)<text-ends>])
      context {
        if query(selector(<text-ends>).before(here())).last().location().page() < b.earliest { pagebreak(weak: true) }
      }
    }
    heading(level: b.level, words(b.text))
  } else if b.kind == "contents" {
    context block(breakable: query(heading.where(level: 1)).len() > 40, above: 1.7em, outline(depth: 1))
  } else if b.kind == "paragraph" {
    set par(leading: 0.5em) if type(b.text) != str
    let body = par(words(b.text))
    if has-tail and is-short((b.text,)) { block(sticky: true, breakable: false, body) } else { body }
  } else if b.kind == "note" {
    block(sticky: b.sticky or has-tail, note(b.text))
  } else if b.kind == "box" {
    block(
      width: 100%, inset: 9pt, fill: rgb("#f1f5f8"), stroke: (left: 2pt + accent),
      breakable: not is-short((b.text,)), sticky: has-tail and is-short((b.text,)), [#strong(words(b.title)) \ #words(b.text)],
    )
  } else if b.kind == "facts" {
    facts(b, has-tail)
  } else if b.kind == "table" {
    data-table(b, if has-tail { tail(blocks.at(i + 1)) })
  } else if b.kind == "beside" {
    block(breakable: false, sticky: has-tail, grid(
      columns: (1fr, b.width * 1mm), column-gutter: 7mm, render(b.left), render(b.right),
    ))
  } else if b.kind == "picture" {
    block(sticky: has-tail, layout(size => picture(b.file, b.description, size.width, b.height * 1mm)))
  } else if b.kind == "plot" {
    block(sticky: has-tail, layout(size => {
      let plot(..sizes) = image(bytes(b.svg), format: "svg", alt: b.description, ..sizes)
      if measure(plot(width: size.width)).height > 220mm { plot(height: 220mm) } else { plot(width: 100%) }
    }))
  }
}

#render(doc.blocks)
#for each in doc.attachments {
  pdf.attach(each.name, relationship: "data", mime-type: each.media_type, description: each.description)
}

// The closing words take no room, so they never open a page. On a full page they stand in the gap above the footer.
#if doc.end != "" {
  block(above: 0pt, height: 0pt, width: 100%, context {
    let room = page.height - 22mm - here().position().y
    place(top + center, dy: calc.clamp(room.pt(), 7, 18) * 1pt, box(height: 1em, text(fill: muted, [— #words(doc.end) —])))
  })
}
