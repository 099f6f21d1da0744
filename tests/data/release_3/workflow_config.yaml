results: out
datasets:
  campaign:
    path: sales.csv
    known: ["2006-09-01"]
    max_changepoints: 0
    repeats: mean
    effects: true
    forecast: 6
    level: 0.9
  watch:
    command: monitor
    fit: out/datasets/campaign/result.json
    path: latest.csv
    horizon: 100
    direction: up
