# Every setting of the first release. This file is never edited: later releases must accept it.
results: out
replicates: 20
chunk_size: 10
seed: 7
parallel_threads: 4
scenarios:
  CG-XS: { operators: paper, pop_size: 40, patience: 500 }
data_folders: [downloads]
data_url: ""
require_data: false
datasets:
  nile: { path: nile.csv }
  stations:
    path: "my stations.csv"
    column: rain
    time: [year, month]
    by: site
    missing: [-999, M]
    dayfirst: false
    decimal: ","
    encoding: cp1252
    change: mean
    trend: true
    period: 12
    exog: [wind]
    ar: [0, 1]
    ma: 0
    criterion: mdl
    min_dist: 6
    max_changepoints: 4
    seed: 3
  book: { path: nile.xlsx, sheet: flow, time: false, column: 2, criterion: 15 }
