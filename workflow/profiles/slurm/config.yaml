# snakemake --profile workflow/profiles/slurm
# Each rule states its own time and memory, at several times what its benchmark files show.
# Add your site's slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 100
latency-wait: 60
retries: 1
default-resources:
  runtime: 10
  mem_mb: 1000
