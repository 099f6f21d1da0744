# A run of a few seconds: snakemake --cores 1 --directory .test --configfile .test/config.yaml
datasets:
  example: { path: example.csv, command: analyze }
