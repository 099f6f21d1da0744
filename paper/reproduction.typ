#import "results.typ": *

#set document(title: "Reproducing changepointGA with cpga", author: "The cpga developers")
#set page(paper: "a4", margin: (x: 2.1cm, y: 2.2cm), numbering: "1", header: if run.note != "" {
  align(center, text(fill: red, run.note))
})
#set text(size: 10pt, lang: "en", region: "gb")
#set par(justify: true)
#set heading(numbering: "1.1")
#set math.equation(numbering: "(1)")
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
#let agreeing(cells) = {
  let informative = cells.filter(row => row.verdict != "zero in both")
  [#informative.filter(row => row.verdict == "agrees").len() of #informative.len()]
}
#let zeros(cells) = cells.filter(row => row.verdict == "zero in both").len()
#let claims(verdict) = rows("claims", verdict: verdict).len()
#let papers = "Paper's operators"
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
#let without-exclusion = fixed(
  selected(ours, "basic", "orders", "(1, 1)") - selected(ours, "basic", "cancelling roots", "beat (1, 1)"), 0,
)
#let reruns(example, search) = {
  let row = rows("printed_runs", example: example, search: search).first()
  [#row.as_good of #row.seeds]
}
#let fit(name, example, method) = rows(name, example: example, method: method).first()
#let score(row) = fixed(float(row.score), 2)

#align(center)[
  #text(size: 17pt)[Reproducing changepointGA with cpga]

  The cpga developers

  Run with cpga #provenance.versions.cpga on #provenance.date
]

#block(inset: (x: 1cm, y: 0.5em))[
  *Summary.* Li and Lu (2024) search for changepoints in autocorrelated series with a genetic algorithm. We
  redo each of their tables and figures with an independent implementation, at
  #whole(provenance.configuration.replicates) series a study. Of #rows("claims").len() claims, we reproduce
  #claims("reproduced") in full, #claims("partly") in part and #claims("not reproduced") not at all. Of the cells of
  their main table that are not zero in both studies, #agreeing(versus("Table 4")) agree with ours. The large
  advantage of islands in choosing ARMA orders does not reproduce, and several printed solutions are not the
  minima of their own criteria. A refined search selects the true orders in
  #percent(selected(ours, "basic", "orders", "(1, 1)")) of series, or about #without-exclusion% if it may also
  choose models whose roots nearly cancel. Their operators reach #true-orders(papers) here.
]

#tabular("claims", size: 8.5pt, left-columns: 4, widths: (1fr, auto, auto, auto))

= Introduction

A changepoint is a time at which a series' distribution changes, as when a weather station is moved. A series of
$n$ values has $2^(n-1)$ possible sets of changepoints. Dynamic programming finds the best set when the score is a sum
over regimes, but autocorrelated errors or a common trend tie the regimes together, and it no longer applies. Genetic
algorithms need no such structure, and have long been used for these models (Davis et al., 2006; Lu et al., 2010).

Li and Lu (2024), whom we call "the paper", describe the R package changepointGA. It writes a candidate as a short list
of integers in place of one bit for each time, and can choose ARMA orders along with the changepoints. The paper reports
that this is far faster than a binary encoding, and at least as accurate. We test those claims with cpga, a library in
Python and Cython that shares no code with the package. @tab-claims gives the outcome, and the later sections give the
evidence. Two rates match if they differ by at most three standard errors, and a gain holds if it exceeds three. Two ratios of
times match within a factor of two, and a printed run is matched if half of our seeds do as well.

= Methods

== The model and its score

Changepoints $tau_1 < dots.c < tau_m$ divide the times $1, dots, n$ into $m + 1$ regimes, with $tau_0 = 0$ and
$tau_(m+1) = n$. In regime $j$, that is for $tau_(j-1) < t <= tau_j$,

$ X_t = mu_j + epsilon_t, quad epsilon_t = sum_(i=1)^p phi.alt_i epsilon_(t-i) + Z_t + sum_(i=1)^q theta_i Z_(t-i), $ <eq-model>

where the $Z_t$ are independent and normal, with variance $sigma^2$. For Atlanta, the mean may also have a common trend
$beta t \/ n$, or a slope for each regime. The search minimises the Bayesian information criterion,

$ "BIC" = -2 log L + (k + m) log n, $ <eq-bic>

where $L$ is the maximised Gaussian likelihood and $k$ counts the means, slopes, ARMA coefficients and variance. Where
the errors are known to be AR(1), the paper uses a quicker two-step form. The means come from least squares,
$phi.alt$ from their residuals, and $hat(sigma)^2$ from the one-step prediction errors:

$ "BIC"_"two-step" = (n - 1) log hat(sigma)^2 + (2 m + 3) log (n - 1). $ <eq-two-step>

== The searches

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
guesses, makes local edits, and polishes its best member. All methods see the same series. A scenario's
`patience` is the number of generations without a gain after which it stops, and `min_dist` is the shortest regime.

Some tables also show `detect`, the call that a user of cpga would make. It runs the refined search on @eq-model, chooses the
AR order, and by default minimises the stricter modified BIC of Zhang and Siegmund (2007), marked "mbic". Scores under
different criteria cannot be compared.

#tabular("task_modes", left-columns: 9)
#tabular("scenarios")

== The simulations

Each study has #whole(provenance.configuration.replicates) series of $n = 1000$ values from @eq-model, with $mu_1 = 0.5$,
$phi.alt_1 = 0.5$ and $sigma = 1$. The shifts in @tab-settings are measured from the first regime. The probabilities of crossover
and mutation are 0.95 and 0.3, and a random candidate has a changepoint at each time with probability 0.01.
Found and true changepoints are compared by the paper's distance: the difference in their numbers, plus the least total gap
between matched pairs, divided by $n$.

#figure(
  ruled(
    ("study", "changepoints", "shifts", "errors", "score"),
    (
      ([two changepoints], [250, 750], [2, −2], [AR(1)], [@eq-two-step]),
      ([six changepoints], [200, 400, 500, 700, 750, 850], [$a times (1, 2, 1, 0, 1, 2)$, $a = 1, 2, 3$], [AR(1)], [@eq-two-step]),
      ([none], [none], [none], [AR(1)], [@eq-two-step]),
      ([unknown orders], [250, 750], [2, −2], [$theta_1 = 0.8$; $p, q <= 3$ sought], [@eq-bic]),
    ),
    left-columns: 5,
  ),
  kind: table,
  caption: [The simulated series.],
) <tab-settings>

== Rerunning it

In a checkout of cpga, with Python, `make` and a C compiler, the command `make paper` installs what it needs and runs
`snakemake --cores 10`. That remakes every table and figure, and this article, whose numbers are read from the tables. The file
`results/tables/versus_published.csv` has each published number beside ours.

= The worked examples

We rebuild the paper's three simulated series from R's random stream (@fig-simulated_series). The
package starts a new regime one step earlier than the paper's equation does, so each true changepoint
of these series lies one before its stated place. Our simulation studies follow the equation.

#picture("simulated_series")

#let a = ("published, island", "refined, island").map(m => fit("worked_examples", "A", m))
#let b = ("published, island", "refined, island").map(m => fit("worked_examples", "B", m))
#let c = fit("worked_examples", "C", "published, island")
@tab-worked_examples puts three things side by side: the printed solution as we score it, a typical run of the
paper's operators, and the refined search. Our searches draw other random numbers than R's, so we compare by rates over seeds
(@tab-printed_runs). Islands do as well as the printed run in #reruns("A", "island") seeds on A, and in #reruns("B", "island") on B.
On A, the printed solution scores #score(a.at(0)), while changes at
#places(a.at(1).changepoints) score #score(a.at(1)). On B, the better printed solution scores
#score(b.at(0)), while changes at #places(b.at(1).changepoints) score #score(b.at(1)).

On C, the largest likelihood ratio is #fixed(-float(c.score), 2), at #c.changepoints. The supplement
gives it a p-value of #printed("Estimates", "C, p-value").published. That comes from misplaced brackets,
which leave only the last term of the approximation of Miller and Siegmund (1982). The whole formula gives
#scientific(float(c.pvalue)).

#tabular("printed_runs")
#tabular("worked_examples", left-columns: 3)

= Two changepoints

With the paper's operators, the share of series with the right number of changepoints grows with the
population: from #both(s => two("CG-S-1K", s)) in CG-S-1K to #both(s => two("CG-L-5K", s)) in CG-L-5K, at
`min_dist` 1 (@tab-changepoint_counts). The refined search has the smallest of these budgets, and
reaches #both(s => two(ours, s)). It can fall short of the large populations for being the better
optimiser: the lowest BIC sometimes includes a short false regime, which the paper's operators seldom
find. @fig-distance shows how far the answers are from the truth.

Among the CG cells of the paper's Table 4, #zeros(versus("Table 4", keep: integer)) are zero in both studies, and say
little. Of the others, #agreeing(versus("Table 4", keep: integer)) agree with ours within Monte Carlo error. In the rows for the true number, the widest gap is at #widest(twos).cell:
#widest(twos).published% there and #widest(twos).ours% here. Two of the published columns add up to
slightly more than the whole.

#let claim(start) = rows("claims").find(row => row.claim.starts-with(start))
#let compared(row) = [#row.published in the paper and #row.ours here, so the claim is #if row.verdict == "partly" [partly reproduced] else [#row.verdict]]
The paper reports that islands find the true number more often than one population. At `min_dist` 1, averaged over the four
CG scenarios, their gain is #compared(claim("Islands find two")). It also reports that a longer `minDist` helps most at the
smallest budget. There the gain from 1 to 3 is #compared(claim("At the smallest")).

#picture("distance")
#tabular("changepoint_counts", size: 7.5pt, left-columns: 3, long: true)

#let binary = versus("Table 4", keep: row => not integer(row) and row.cell.ends-with(" m = 2"))
The binary baseline finds two changepoints in #both(s => two("GA-S-1K", s)) of series, against
#binary.map(row => row.published + "%").join(" and ") in the paper. Of its cells that are not zero in both,
#agreeing(versus("Table 4", keep: row => not integer(row))) agree. That depends on two details of R's GA
package: its linear ranking is nearly uniform, and its elite has no duplicates. With stronger selection the
search stalls sooner, and more often keeps a short false regime, whose two ends no single bit flip can
remove.

@fig-bic_comparison shows which encoding reaches the lower BIC on the same series. The binary search, which computes far more scores, usually beats the paper's operators at the small budgets, and
loses more often than it wins at the largest. This is the paper's finding too: its
integer encoding gives up some precision for speed. A lower BIC need not be nearer the truth, since it is often bought with a short false
regime. The refined search is hardly ever beaten.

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

For CG-L-5K on islands, the paper claims a search "over 150 times faster" than the binary one. The ratio is
#compared(claim("On islands")).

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
changepoints in #table-5("m, 2"). With its operators we get #true-orders(papers), and
#both(s => percent(selected(papers, s, "m", 2))) (@tab-order_selection, @fig-order_locations). Leaving out the
#zeros(versus("Table 5")) cells that are zero in both studies, #agreeing(versus("Table 5")) agree.

#let islands = rows("claims").find(row => row.claim.starts-with("Islands find the true orders"))
The claim about islands does not reproduce. They gain #islands.published.trim("+") over the basic search in choosing the orders in the paper, and
#islands.ours.trim("+") here. The main difference is that our basic search does better than theirs. We do not know why.

#let mean-score(scenario, search) = selected(scenario, search, "score", "mean")
Most of the wrong orders are the fault of the search, and not of the BIC. On the same series, the refined
search lowers the mean score by #both(s => fixed(mean-score(papers, s) - mean-score(ours, "basic"), 2)), and
finds the true orders in #percent(selected(ours, "basic", "orders", "(1, 1)")). That figure mixes a better search with a narrower model.
Unlike the paper's search, ours passes over fits with an MA root at 1 that an AR root nearly cancels. Such a model is not invertible,
yet it has the lowest BIC of all in some series, and it adds to our count of (2, 2) under the paper's operators. We
also searched the ARMA(2, 2) models without that rule. Counting the series in which one with such a root wins as misses leaves about
#without-exclusion%.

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
  The printed segmentation has #old.m changepoints and a BIC of #score(old). The printed run was a lucky one: the paper's
  operators do as well in #reruns("aCGH", "island") seeds here.
  With independent errors the minimum can be found exactly: it has #best.m, and a BIC of #score(best) (@tab-acgh, @fig-acgh). A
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

  #let typical(model) = score(fit("atlanta_models", model, "paper's operators, island"))
  With the paper's operators, the median run has a BIC of #typical("mean shifts") for mean shifts, #typical("common trend") with a
  common trend, and #typical("trend shifts") for trend shifts. They do as well as the printed runs in
  #("mean shifts", "common trend", "trend shifts").map(model => reruns(model, "island")).join(", ", last: " and ") seeds.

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

= Conclusion

The paper's main results hold. Integer chromosomes are much faster than binary ones, find the true number of changepoints more
often once the population is large, and seldom report a change in a stationary series. The gain in speed is smaller when both encodings
share one fast score, and we do not find the advantage of islands in choosing orders.

One run of the paper's operators often stops short of the minimum, and its answer depends on the seed. A user should compare several
seeds, or finish with a local search, as the refined scenario does. A better optimiser also exposes the criterion: the BIC's true
minimum more often holds a short false regime, so a thorough search should be paired with a stricter penalty or a longer `min_dist`.

#heading(numbering: none)[Provenance]

The run used #hardware.cores cores (#hardware.processor) and #hardware.memory_gb GB, under
#hardware.system, with
#provenance.versions.pairs().map(pair => pair.join(" ")).join(", ", last: " and "). Its seed is
#provenance.configuration.seed.

#heading(numbering: none)[References]

#set par(hanging-indent: 1.5em, spacing: 0.7em)
#set text(size: 9pt)

Cobb (1978). The problem of the Nile. _Biometrika_ 65.

Davis, Lee and Rodriguez-Yam (2006). Structural break estimation for nonstationary time series models.
_Journal of the American Statistical Association_ 101.

Lai, Johnson, Kucherlapati and Park (2005). Comparative analysis of algorithms for identifying amplifications and deletions in array
CGH data. _Bioinformatics_ 21.

Li and Lu (2024). changepointGA: An R package for fast changepoint detection via genetic algorithms. arXiv:2410.15571.

Lu, Lund and Lee (2010). An MDL approach to the climate segmentation problem. _Annals of Applied Statistics_ 4.

Lund, Beaulieu, Killick, Lu and Shi (2023). Good practices and common pitfalls in climate time series changepoint techniques: a review.
_Journal of Climate_ 36.

Miller and Siegmund (1982). Maximally selected chi square statistics. _Biometrics_ 38.

Zhang and Siegmund (2007). A modified Bayes information criterion with applications to the analysis of comparative genomic
hybridization data. _Biometrics_ 63.
