"""The size, the cost and the real series of each study."""

# These stop short of the configured replicates. For real, latency and ablation it is all there are.
MAX_REPLICATES = {"real": 32, "latency": 25, "m3": 100, "prediction": 40, "objectives": 8, "ablation": 41, "false_alarms": 200}
MAX_REPLICATES |= {"untidy": 75, "hard": 100, "monitoring": 375, "many_series": 50}
MAX_REPLICATES |= dict.fromkeys(["accuracy", "coverage", "families", "kinds_of_change"], 200)
MAX_CHUNK = {"real": 16, "prediction": 10, "ablation": 5, "untidy": 25, "hard": 50, "false_alarms": 50}

# Minutes for 1000 replicates: four or more times what the benchmark files show.
MINUTES = {"two_changepoints": 40, "unknown_orders": 80, "accuracy": 80, "coverage": 120}
MINUTES |= {"untidy": 1500, "families": 40, "many_series": 60, "hard": 800, "false_alarms": 100}
MINUTES |= {"real": 1000, "latency": 400, "m3": 200, "prediction": 2000, "objectives": 2000, "ablation": 2000, "monitoring": 200}

SETS_OF = {"real": ["real"], "latency": ["latency"], "ablation": ["real", "latency"]}
SETS_OF |= {"m3": ["m3"], "prediction": ["m3", "real"]}
EVALUATION_CODE = "peers.py", "real_series.py", "studies/*_series.py", "studies/hard.py"


def study_files(study):
    return {name: SETS[name] for name in SETS_OF.get(study, []) if SETS.get(name)}


def has_its_sets(entry):
    return all(name in SETS for study in entry.get("studies", []) for name in SETS_OF.get(study, []))
