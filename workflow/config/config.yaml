# The defaults. ../schemas/config.yaml describes each setting.
results: results
replicates: 1000
chunk_size: 500
seed: 2026
parallel_threads: 10

scenarios:
  GA-S-1K: { operators: binary, pop_size: 100, patience: 1000 }
  CG-S-1K: { operators: paper, pop_size: 100, patience: 1000 }
  CG-S-5K: { operators: paper, pop_size: 100, patience: 5000 }
  CG-M-5K: { operators: paper, pop_size: 400, patience: 5000 }
  CG-L-5K: { operators: paper, pop_size: 800, patience: 5000 }
  Refined (ours): { operators: refined, pop_size: 100, patience: 1000 }

data_folders: [data/raw]
data_url: https://raw.githubusercontent.com/cran/changepointGA/42cccb6ba5103e2bdc3c11383e6dffd54eed0232/data
evaluation_url: https://raw.githubusercontent.com
require_data: false

datasets: {}
