// Access to the workflow's results, which it copies beside this file.
#let run = json("run.json")
#let provenance = json("provenance.json")

// The rows of a tidy table whose columns have the given values.
#let rows(name, ..where) = run.tables.at(name).filter(row => (
  where.named().pairs().all(((column, value)) => row.at(column) == str(value))
))
#let value(name, column, ..where) = float(rows(name, ..where).first().at(column))

#let fixed(x, digits) = {
  let (whole, ..rest) = str(calc.round(x, digits: digits)).split(".")
  let fraction = rest.at(0, default: "")
  if digits == 0 { whole } else { whole + "." + fraction + "0" * (digits - fraction.len()) }
}
#let percent(x) = fixed(x, 1) + "%"
#let whole(x) = fixed(x, 0).rev().replace(regex("\\d{3}\\B"), m => m.text + ",").rev()
#let scientific(x) = {
  let power = calc.floor(calc.log(x))
  [#fixed(x / calc.pow(10.0, power), 1) × 10#super(str(power))]
}
#let places(text) = text.split(" ").join(", ", last: " and ")

#let absent(name) = block(width: 100%, inset: 1em, stroke: 0.5pt + red)[
  *Missing:* #raw(name) was not made, because its data set could not be had.
]

#let picture(name, width: 100%) = [#figure(
  if name + ".svg" in run.made { image(name + ".svg", width: width) } else { absent(name) },
  kind: image,
  caption: run.catalogue.figures.at(name).caption,
)#label("fig-" + name)]

#let ruled(header, rows, size: 8.5pt, left-columns: 2, widths: none) = {
  set text(size: size)
  set par(justify: false)
  table(
    columns: if widths == none { header.len() } else { widths },
    align: (x, _) => if x < left-columns { left } else { right },
    stroke: none,
    inset: (x: 4pt, y: 2.4pt),
    table.header(table.hline(), ..header.map(strong), table.hline(stroke: 0.4pt)),
    ..rows.flatten(),
    table.hline(),
  )
}

#let tabular(name, long: false, ..style) = {
  let body = if name + ".json" in run.made {
    let (header, rows) = json(name + ".json")
    ruled(header, rows, ..style)
  } else { absent(name) }
  show figure: set block(breakable: long)
  [#figure(body, kind: table, caption: run.catalogue.tables.at(name).caption)#label("tab-" + name)]
}
