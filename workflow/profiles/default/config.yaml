# A killed run resumes with the same command. Snakemake's own lock would outlive it, so
# rules/common.smk takes one that the operating system releases.
rerun-incomplete: true
nolock: true
show-failed-logs: true
scheduler: greedy
