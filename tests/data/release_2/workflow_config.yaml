results: out
datasets:
  chosen: { path: wide.csv, command: analyze, column: a, alpha: 0.01, outliers: true, sep: "," }
  stated: { path: wide.csv, column: a, change: slope, period: [12.5], harmonics: 1, n_changepoints: 1 }
  columns: { path: wide.csv, command: each, trend: false }
  network: { path: wide.csv, command: homogenize, min_shift: 1 }
  genome: { path: bins.bedgraph, command: segment, min_shift: 1 }
