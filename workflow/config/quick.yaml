# Every output in a few minutes. Fewer than 1000 replicates go to results/quick, marked as reduced.
replicates: 10
