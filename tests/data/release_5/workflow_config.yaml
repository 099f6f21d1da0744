results: out
datasets:
  models:
    command: compare
    path: sales.csv
    column: sales
    missing: false
    fill: 0
    models: { line: { trend: true, max_changepoints: 0 }, shifts: {} }
  campaign:
    command: analyze
    path: sales.csv
    column: sales
    known: ["2006-09-01"]
    controls: true
    effects: true
