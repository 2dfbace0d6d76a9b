// How a PDF looks. paper.py writes what it says to paper.json.

#let paper = json("paper.json")
#let quiet = rgb("#566070")

// Each text comes with whether it reads from right to left.
#let words(pair) = text(dir: if pair.at(1) { rtl } else { ltr }, pair.at(0))

#set document(title: paper.title, date: none)
#set text(font: paper.fonts, size: 10pt, fill: rgb("#1c2430"), ligatures: false)
#set block(spacing: 11pt)
#set align(left)
#set page(
  paper: "a4",
  flipped: true,
  margin: 46pt,
  footer: text(8pt, quiet, grid(columns: (1fr, auto), words(paper.footer), context counter(page).display())),
)
// A long code with no space in it may break anywhere.
#show regex("[A-Za-z0-9_]{40,}"): code => code.text.clusters().map(box).join()

#let tiles(part) = grid(
  inset: (y: 6pt),
  columns: (1fr,) * calc.max(part.values.len(), 4),
  column-gutter: 10pt,
  ..part.values.zip(part.labels).map(((value, label)) => stack(
    spacing: 7pt,
    text(17pt, weight: "bold", words(value)),
    text(9pt, quiet, words(label)),
  )),
)

#let picture(part) = block(height: 1fr, width: 100%, layout(room => {
  let (width, height) = part.inches.map(inches => inches * 1in)
  align(center, image(part.file, width: width * calc.min(1, room.width / width, room.height / height)))
}))

#let rows(part, size, stretches: true) = text(size * 1pt, table(
  columns: range(part.are_numbers.len()).map(at => if stretches and at == part.widest { 1fr } else { auto }),
  align: part.are_numbers.map(is_number => if is_number { right } else { left }),
  stroke: (x: none, top: none, bottom: 0.6pt + rgb("#d5dae1")),
  fill: (_, row) => if row == 0 { rgb("#f1f3f6") },
  inset: (left: 3pt, right: 10pt, y: 0.5em),
  table.header(..part.rows.first().map(header => text(calc.min(size, 12) * 1pt, words(header)))),
  ..part.rows.slice(1).join(default: ()).map(words),
))

// In the largest of its sizes at which no cell wraps, and which leaves room for what stands above it.
#let fitted_table(part) = layout(room => {
  let fits(size) = {
    let natural = measure(rows(part, size, stretches: false))
    natural.width <= room.width and natural.height <= 0.6 * room.height
  }
  let larger = if part.rows.len() < 25 { part.sizes.slice(0, -1).find(fits) }
  let size = if larger == none { part.sizes.last() } else { larger }
  rows(part, size, stretches: larger != none or part.rows.len() >= 25 or fits(size))
})

#for parts in paper.pages {
  pagebreak(weak: true)
  for part in parts {
    if part.kind == "paragraph" {
      block(text(part.size * 1pt, rgb(part.colour), weight: part.weight, words(part.text)))
    } else if part.kind == "tiles" {
      tiles(part)
    } else if part.kind == "figure" {
      picture(part)
    } else {
      fitted_table(part)
    }
  }
}
