#import "results.typ": *

#set document(title: "Reproducing changepointGA with cpga")
#set page(paper: "a4", margin: (x: 2.1cm, y: 2.2cm), numbering: "1", header: if run.note != "" {
  align(center, text(fill: red, run.note))
})
#set text(size: 10pt, lang: "en", region: "gb")
#set par(justify: true)
#set heading(numbering: "1.1")
#show figure: set block(above: 1.4em, below: 1.4em)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.caption: set text(size: 9pt)

#let hardware = provenance.hardware
#let ours = "Refined (ours)"
#let searches = ("basic", "island")
#let both(f) = searches.map(f).join(" and ")
#let span(values, digits) = (
  fixed(calc.min(..values), digits) + " to " + fixed(calc.max(..values), digits)
)
#let versus(source, keep: row => true) = rows("versus_published", source: source).filter(keep)
#let printed(source, cell) = rows("versus_published", source: source, cell: cell).first()
#let gap(row) = calc.abs(float(row.ours) - float(row.published))
#let widest(cells) = cells.sorted(key: gap).last()
#let agreeing(cells) = [#cells.filter(row => row.verdict == "agrees").len() of #cells.len()]
#let integer(row) = row.cell.starts-with("CG")
#let scores = versus("Printed runs", keep: row => row.cell.ends-with("score") and row.ours != "")
#let twos = versus("Table 4", keep: row => integer(row) and row.cell.ends-with(" m = 2"))
#let gains = versus("Table 3", keep: integer).map(row => float(row.ratio))
#let two(scenario, search) = percent(
  value("changepoint_counts", "percent", scenario: scenario, search: search, min_dist: 1, m: 2),
)
#let selected(scenario, search, quantity, outcome) = value(
  "order_selection", "value", scenario: scenario, search: search, quantity: quantity, outcome: outcome,
)
#let true-orders(scenario) = both(s => percent(selected(scenario, s, "orders", "(1, 1)")))
#let fit(name, example, method) = rows(name, example: example, method: method).first()
#let score(row) = fixed(float(row.score), 2)

#align(center)[
  #text(size: 17pt)[Reproducing changepointGA with cpga]

  cpga #provenance.versions.cpga, run on #provenance.date
]

#block(inset: (x: 1cm, y: 0.5em))[
  *Summary.* Li and Lu search for changepoints in autocorrelated series with a genetic algorithm. We
  redo each of their tables and figures with an independent, compiled implementation, at
  #provenance.configuration.replicates series a study. Of the printed scores that we could check,
  #agreeing(scores) come out to the last digit. Their package's rates of finding two true changepoints lie within
  #fixed(gap(widest(twos)), 1) points of ours, and their rates of finding none within
  #fixed(gap(widest(versus("Section 4.1.3"))), 1). Several printed solutions are not the minima of their
  own criteria. A refined search reaches lower scores, and selects the true ARMA orders in
  #true-orders(ours) of series, where their operators reach #true-orders("Paper").
]

= Methods

A candidate is a list of integers: the number of changepoints, any model orders that are searched, and
the positions. A changepoint is the last position of the old regime. Each generation breeds one child,
which displaces the worst member if its BIC is lower (@fig-flowchart_basic). The island version evolves
several populations, and lets their best members migrate (@fig-flowchart_island). Where two numbers
are quoted together, the first is for the basic search and the second for islands.

#picture("flowchart_basic", width: 62%)
#picture("flowchart_island", width: 62%)

The published results come from the R package, and its operators differ from the paper's description.
It keeps duplicate members, and its crossover seldom passes on the last of the parents' changepoints.
The CG scenarios of @tab-scenarios follow the package. GA-S-1K is a binary encoding with the defaults of
R's GA package. The refined scenario is ours, and is no part of the reproduction: it starts from good
guesses, makes local edits, and polishes its best member. All methods see the same series.

#tabular("task_modes", left-columns: 9)
#tabular("scenarios")

= The worked examples

We rebuild the paper's three simulated series from R's random stream (@fig-simulated_series). The
package starts a new regime one step earlier than the paper's equation does, so each true changepoint
of these series lies one before its stated place. Our simulation studies follow the equation.

#picture("simulated_series")

#let a = ("published, island", "refined, island").map(m => fit("worked_examples", "A", m))
#let b = ("published, island", "refined, island").map(m => fit("worked_examples", "B", m))
#let c = fit("worked_examples", "C", "published, island")
@tab-worked_examples puts three things side by side: the printed solution as we score it, one run of the
paper's operators, and the refined search. Our searches draw other random numbers than R's, so single
runs need not agree. On A, the printed solution scores #score(a.at(0)), while changes at
#places(a.at(1).changepoints) score #score(a.at(1)). On B, the better printed solution scores
#score(b.at(0)), while changes at #places(b.at(1).changepoints) score #score(b.at(1)).

On C, the largest likelihood ratio is #fixed(-float(c.score), 2), at #c.changepoints. The supplement
gives it a p-value of #printed("Estimates", "C, p-value").published. That comes from misplaced brackets,
which leave only the last term of Miller and Siegmund's approximation. The whole formula gives
#scientific(float(c.pvalue)).

#tabular("worked_examples", left-columns: 3)

= Two changepoints

With the paper's operators, the share of series with the right number of changepoints grows with the
population: from #both(s => two("CG-S-1K", s)) in CG-S-1K to #both(s => two("CG-L-5K", s)) in CG-L-5K, at
`min_dist` 1 (@tab-changepoint_counts). The refined search has the smallest of these budgets, and
reaches #both(s => two(ours, s)). It can fall short of the large populations for being the better
optimiser: the lowest BIC sometimes includes a short false regime, which the paper's operators seldom
find. @fig-distance shows how far the answers are from the truth.

Among all CG cells of the paper's Table 4, #agreeing(versus("Table 4", keep: integer)) agree with ours
within Monte Carlo error. In the rows for the true number, the widest gap is at #widest(twos).cell:
#widest(twos).published% there and #widest(twos).ours% here. Two of the published columns add up to
slightly more than the whole.

#picture("distance")
#tabular("changepoint_counts", size: 8pt, left-columns: 3, long: true)

#let binary = versus("Table 4", keep: row => not integer(row) and row.cell.ends-with(" m = 2"))
The binary baseline finds two changepoints in #both(s => two("GA-S-1K", s)) of series, against
#binary.map(row => row.published + "%").join(" and ") in the paper. Of its cells,
#agreeing(versus("Table 4", keep: row => not integer(row))) agree. That depends on two details of R's GA
package: its linear ranking is nearly uniform, and its elite has no duplicates. With stronger selection the
search stalls sooner, and more often keeps a short false regime, whose two ends no single bit flip can
remove. @fig-bic_comparison shows which encoding reaches the lower BIC.

Outside the workflow, we ran GA 3.2.5 itself on the first 200 series of the default seed, with the same
score and settings. It finds two changepoints in 90.0% and 75.5% of them, with standard errors of 2 and 3
points, so our rates are within sampling error of its own. Over six seeds, our islands' mean BIC on those
series is 1.0 below R's, with a standard error of 0.4, and we found no operator that explains it. R's islands
run 6% longer, since they stop when each has stalled, and ours when the best of all has.

#picture("bic_comparison")

#let speed-up = printed("Speed-ups", "GA-S-1K over CG-S-1K, basic")
#let evaluations(scenario) = whole(
  value("runtime", "evaluations", scenario: scenario, search: "basic", min_dist: 1),
)
The paper's mean times for the CG scenarios are #whole(calc.min(..gains)) to #whole(calc.max(..gains))
times ours (@tab-runtime). They were taken on another machine, so this is only a guide. The paper finds
the integer encoding #speed-up.published times faster than the binary one, and we find #speed-up.ours. Its
binary members start with hundreds of changepoints, each a column of a dense regression. Here both
encodings share a score that is linear in the number of changepoints, and what remains of the gap is
mostly the number of scores: #evaluations("GA-S-1K") against #evaluations("CG-S-1K").

#tabular("runtime", size: 8pt, left-columns: 3)

= Six changepoints, and none

#let island-ms(mode) = fixed(
  1000 * value("no_changepoints", "seconds", scenario: "CG-M-5K", search: "island", mode: mode), 1,
)
The paper gives no search settings for these two studies, so we use CG-M-5K. Stronger signals sharpen
the peaks of @fig-six_changepoints, as they do in the paper. A seed fixes the answer whatever the number
of threads, so sequential and parallel runs coincide. Parallel cells ask for
#provenance.configuration.parallel_threads threads, and got
#whole(value("no_changepoints", "threads", mode: "parallel")). The basic search breeds one child at a
time, and cannot use them. Islands can, though a search of milliseconds leaves little to share: on
stationary series it takes #island-ms("sequential") ms in sequence, and #island-ms("parallel") ms in
parallel.

#picture("six_changepoints", width: 94%)

#let quiet(scenario) = both(s => percent(
  value("no_changepoints", "percent", scenario: scenario, search: s, mode: "sequential"),
))
On stationary series, the paper's operators report no change in #quiet("CG-M-5K") of cases, against
#span(versus("Section 4.1.3").map(row => float(row.published)), 1)% in the paper
(@tab-no_changepoints). The refined search does so in #quiet(ours). Where a spurious change has the
lower BIC, a better search finds it, and only a stricter criterion helps. That is why `detect` uses the
modified BIC.

#tabular("no_changepoints", left-columns: 3)

= Unknown orders

#let table-5(cell) = both(s => printed("Table 5", s + ", " + cell).published + "%")
The paper finds the true orders in #table-5("orders, (1, 1)") of series, and the true number of
changepoints in #table-5("m, 2"). With its operators we get #true-orders("Paper"), and
#both(s => percent(selected("Paper", s, "m", 2))) (@tab-order_selection, @fig-order_locations). In all,
#agreeing(versus("Table 5")) cells agree. A close match is not to be expected, because the package stops
each ARMA fit after a fixed number of iterations, and so ranks its candidates by unfinished fits.

#let mean-score(scenario, search) = selected(scenario, search, "score", "mean")
Most of the wrong orders are the fault of the search, and not of the BIC. On the same series, the refined
search lowers the mean score by #both(s => fixed(mean-score("Paper", s) - mean-score(ours, s), 2)), and
finds the true orders in #true-orders(ours). Unlike the paper's search, it passes over fits with an MA
root at 1 that an AR root nearly cancels. Such a model is not invertible, yet it has the lowest BIC of all
in some series, and it adds to our count of (2, 2) under the paper's operators.

#tabular("order_selection", long: true)
#picture("order_locations")

= Real data

== A glioblastoma's copy numbers

#if "acgh" in run.missing [
  This analysis is missing, because its data set could not be had.
] else [
  #let (old, best, usual) = ("published, island", "detect, same criterion", "detect, defaults").map(
    method => fit("acgh", "aCGH", method),
  )
  The printed segmentation has #old.m changepoints and a BIC of #score(old). With independent errors
  the minimum can be found exactly: it has #best.m, and a BIC of #score(best) (@tab-acgh, @fig-acgh). A
  lower BIC is not always better science, since the extra regimes include single probes, which may be
  outliers. By default `detect` allows no regime so short, and reports
  #if usual.changepoints == old.changepoints [the printed segmentation] else [#usual.m changepoints].
]

#tabular("acgh", size: 8pt, left-columns: 3)
#picture("acgh")

== Atlanta's temperatures

#if "atlanta" in run.missing [
  This analysis is missing, because its data set could not be had.
] else [
  #let pair(model) = ("published, island", "refined, island").map(m => fit("atlanta_models", model, m))
  #let (shifts, trend, slopes) = ("mean shifts", "common trend", "trend shifts").map(pair)
  #let last = printed("Estimates", "common trend, last year")
  The series ends in #last.ours, where the paper says #last.published. The published common-trend fit has
  a slope of #fixed(float(trend.at(0).trend), 3) °C over the whole record, with a standard error of
  #fixed(float(trend.at(0).trend_se), 3) (@fig-atlanta), and leaves little correlation
  (@fig-atlanta_acf).

  The refined search lowers the BIC of the mean shifts from #score(shifts.at(0)) to #score(shifts.at(1)),
  and that of the common trend from #score(trend.at(0)) to #score(trend.at(1)) (@tab-atlanta_models). For
  trend shifts it reaches #score(slopes.at(1)), against the published #score(slopes.at(0)). We require
  three years in a regime there, since a line fits any two. The paper's choice of model stands, but the
  slope depends on the changepoints: at the lower BIC it is #fixed(float(trend.at(1).trend), 3), with a
  standard error of #fixed(float(trend.at(1).trend_se), 3).
]

#tabular("atlanta_models", size: 8pt, left-columns: 3)
#picture("atlanta", width: 85%)
#picture("atlanta_acf")

== The Nile

This series is not in the paper. It shows what `detect` gives with no settings (@tab-nile, @fig-nile).

#tabular("nile", left-columns: 0)
#picture("nile")

= Provenance

The run used #hardware.cores cores (#hardware.processor) and #hardware.memory_gb GB, under
#hardware.system, with
#provenance.versions.pairs().map(pair => pair.join(" ")).join(", ", last: " and "). Its seed is
#provenance.configuration.seed. The work reproduced is Mo Li and QiQi Lu, _changepointGA: An R package
for Fast Changepoint Detection via Genetic Algorithms_. Each data set is credited in its caption.

#pagebreak()
= Every published number

#tabular("versus_published", size: 7pt, long: true)
