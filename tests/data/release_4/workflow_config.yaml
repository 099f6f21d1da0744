results: out
datasets:
  campaign:
    command: analyze
    path: sales.csv
    column: sales
    known: ["2006-09-01"]
    until: "2007-08-01"
    controls: [rival]
    effects: true
    counterfactual: true
