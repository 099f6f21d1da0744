# Every table and figure: its inputs, and its caption in all three reports. The module of the same
# name under scripts/paper or scripts/evaluation makes it.
tables:
  claims:
    category: Overview
    studies: [six_changepoints]
    tables: [changepoint_counts, no_changepoints, order_selection, printed_runs, versus_published]
    fits: [simulated, atlanta]
    caption: >-
      The paper's claims, tested with its own operators. Each faces two questions: does the statement
      hold in our run, and does our figure match the published one? It is reproduced if both are
      answered yes, and partly if one is. Pairs of rates are for the basic search and for islands.
  task_modes:
    category: Methods
    caption: The paper's two tasks in cpga's arguments (its Table 1).
  scenarios:
    category: Methods
    caption: >-
      The search scenarios (the paper's Table 2). Islands have 20 members, and migrate every 50
      generations.
  worked_examples:
    category: Worked examples
    fits: [simulated]
    caption: >-
      The paper's simulated examples, on the very same series: A (its section 4.1.1), B (4.2) and
      C (S1, where the score is minus the likelihood ratio). Lower is better within an example and
      a criterion. For the paper's operators, the run with the median score of 20 seeds is shown.
  printed_runs:
    category: Worked examples
    fits: [simulated, acgh, atlanta]
    published: [solutions]
    caption: >-
      Each run that the paper prints, repeated here with its operators and settings over 20 seeds:
      how many runs score as well, and the best, median and worst score. The last column is the
      refined search's. Lower is better.
  runtime:
    category: Two changepoints
    studies: [two_changepoints]
    published: [runtime]
    caption: >-
      The mean time of a search: ours in milliseconds on one thread, and the paper's in seconds (its
      Table 3). The last rows give the mean number of scores that our searches computed.
  changepoint_counts:
    category: Two changepoints
    studies: [two_changepoints]
    published: [changepoint_counts]
    caption: >-
      The number m of changepoints found, in percent of series, with the paper's Table 4 in
      brackets. The truth is 2. Rows that are zero throughout are left out.
  distances:
    category: Two changepoints
    studies: [two_changepoints]
    caption: The mean distance from the true changepoints, by min_dist (the paper's Figure 4).
  lower_bic:
    category: Two changepoints
    studies: [two_changepoints]
    caption: Percent of series in which each encoding has the lower BIC (the paper's Figure 5).
  no_changepoints:
    category: Other studies
    studies: [no_changepoints]
    published: [no_changepoints]
    caption: >-
      Percent of stationary series in which no changepoint is reported, with the paper's section
      4.1.3 in brackets, and the mean time of a search.
  order_selection:
    category: Other studies
    studies: [unknown_orders]
    published: [order_selection]
    caption: >-
      Changepoints and ARMA orders found together in our runs, in percent of series, with the paper's
      Table 5 in brackets. The truth is m = 2 and (1, 1). The last row is
      the percentage where (1, 1) is chosen only because nearly cancelling roots are passed over.
  acgh:
    category: Real data
    fits: [acgh]
    caption: >-
      Segmentations of the aCGH profile (Lai, Johnson, Kucherlapati and Park, 2005), with 95%
      intervals in brackets. The paper's operators are shown by the median run of 20.
  atlanta_models:
    category: Real data
    fits: [atlanta]
    caption: >-
      Models of the Atlanta temperatures (the paper's Table 6; data from Lund et al., 2023). Each
      year is the last before a change, with its 95% interval in brackets. The paper's operators are
      shown by the median run of 20.
  nile:
    category: Real data
    fits: [nile]
    caption: The change that detect finds in the Nile's annual flow at Aswan (Cobb, 1978).
  versus_published:
    category: Overview
    tables: [runtime, changepoint_counts, no_changepoints, order_selection, printed_runs]
    fits: [simulated, acgh, atlanta]
    published:
      [runtime, speedups, changepoint_counts, no_changepoints, order_selection, solutions, estimates]
    caption: >-
      Each number that Li and Lu print, beside ours. A frequency or a mean agrees if it is within
      three standard errors (s.e.) of the difference between two studies of this size. Times are
      compared as ratios only. Cells that are zero in both studies are in the CSV file alone.
  accuracy:
    category: Evaluation
    studies: [accuracy]
    caption: Percent of series in which each method finds the true number of changepoints.
  coverage:
    category: Evaluation
    studies: [coverage]
    caption: >-
      Coverage and mean width of 95% intervals, among series where the number of changepoints is
      right.
  kinds_of_change:
    category: Evaluation
    studies: [kinds_of_change]
    caption: Percent of series in which detect is right about changes in variance or autocorrelation.
  untidy:
    category: Evaluation
    studies: [untidy]
    caption: How often analyze is right with no arguments, beside peers; and its intervals' coverage.
  families:
    category: Evaluation
    studies: [families]
    caption: How often bends, counts, regressions and periodic errors are got right.
  many_series:
    category: Evaluation
    studies: [many_series]
    caption: Shared changes, genomes and station networks.
  real:
    category: Evaluation
    studies: [real, latency]
    caption: How many labelled real series each method answers acceptably, and F2 on latency traces.
  m3:
    category: Evaluation
    studies: [m3]
    caption: Percent of M3's monthly series in which analyze is stable, and finds an added step.
  hard:
    category: Evaluation
    studies: [hard]
    caption: How often analyze is right on misleading series, uneven times and changing cycles.
  false_alarms:
    category: Evaluation
    studies: [false_alarms]
    caption: Percent of series with no change in which the p-value of analyze is at most each level.
  tests:
    category: Evaluation
    studies: [tests]
    caption: Percent of series in which a test rejects at 0.05, or the defaults of detect find a change.
  prediction:
    category: Evaluation
    studies: [prediction]
    caption: Placebo dates, added effects and steps, holdouts and alarms, on M3 and on daily series.
  objectives:
    category: Evaluation
    studies: [objectives]
    caption: Percent of searches that reach the best score of a user's objective, and their cost.
  ablation:
    category: Evaluation
    studies: [ablation]
    caption: The scores of analyze, in percent, with each of its chosen settings altered in turn.
  monitoring:
    category: Evaluation
    studies: [monitoring]
    caption: False alarms in percent, and delays in values, of monitor and of FOCuS.

figures:
  real_series:
    category: Evaluation
    studies: [real]
    sets: [real]
    caption: >-
      The changes (solid) and phases (dotted) that analyze finds in the real series, with the
      model-labelled windows shaded.
  flowchart_basic:
    category: Methods
    caption: The basic search, cptga (the paper's Figure 1).
  flowchart_island:
    category: Methods
    caption: The island search, cptgaisl (the paper's Figure 2).
  simulated_series:
    category: Worked examples
    fits: [simulated]
    caption: >-
      Example A, an AR(1) series with two changes in mean (the paper's Figure 3). The numbered
      badges rank the changes, largest first.
  distance:
    category: Two changepoints
    studies: [two_changepoints]
    caption: >-
      Mean distance between the true and the found changepoints, with its standard error (the
      paper's Figure 4).
  bic_comparison:
    category: Two changepoints
    tables: [lower_bic]
    caption: >-
      Which encoding reaches the lower BIC on the same series, at min_dist 1 (the paper's Figure 5).
  six_changepoints:
    category: Other studies
    studies: [six_changepoints]
    caption: >-
      Where changes are found among six true ones (dashed), at three signal strengths a (the
      paper's Figure 6). Each panel gives the mean time of a sequential and of a parallel search.
  order_locations:
    category: Other studies
    studies: [unknown_orders]
    caption: >-
      Where changes are found when the orders are unknown (the paper's Figure 7). The true ones are
      dashed.
  acgh:
    category: Real data
    fits: [acgh]
    caption: >-
      The aCGH profile of a glioblastoma (the paper's Figure 8; data from Lai et al., 2005). The
      badges rank the movements, largest first, and a rise and its return share one.
  atlanta_acf:
    category: Real data
    fits: [atlanta]
    caption: >-
      Residual correlations of the published common-trend fit, with 95% bands (the paper's Figure 9).
  atlanta:
    category: Real data
    fits: [atlanta]
    caption: >-
      Atlanta's annual mean temperature with a common trend on t/n (the paper's Figure 10; data from
      Lund et al., 2023). The badges rank the movements, largest first, and a fall and its
      return share one.
  nile:
    category: Real data
    fits: [nile]
    caption: The Nile's annual flow at Aswan (Cobb, 1978), as detect segments it by default.
