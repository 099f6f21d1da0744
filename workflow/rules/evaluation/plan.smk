# The size, the cost and the real series of each of the evaluation's studies.

# These stop short of the configured replicates. For real, latency and ablation it is all there are.
MAX_REPLICATES = {
    "ablation": 41,
    "accuracy": 200,
    "coverage": 200,
    "false_alarms": 200,
    "families": 200,
    "hard": 100,
    "kinds_of_change": 200,
    "latency": 25,
    "m3": 100,
    "many_series": 50,
    "monitoring": 375,
    "objectives": 8,
    "prediction": 40,
    "real": 32,
    "tests": 400,
    "untidy": 75,
}
MAX_CHUNK |= {
    "ablation": 5,
    "false_alarms": 50,
    "hard": 50,
    "objectives": 2,
    "prediction": 10,
    "real": 16,
    "untidy": 25,
}
MINUTES |= {
    "ablation": 2000,
    "accuracy": 80,
    "coverage": 120,
    "false_alarms": 400,
    "families": 40,
    "hard": 800,
    "latency": 400,
    "m3": 200,
    "many_series": 60,
    "monitoring": 200,
    "objectives": 4000,
    "prediction": 2000,
    "real": 1000,
    "tests": 200,
    "untidy": 1500,
}
SETS_OF = {
    "ablation": ["real", "latency"],
    "latency": ["latency"],
    "m3": ["m3"],
    "prediction": ["m3", "real"],
    "real": ["real"],
}


def study_files(wildcards):
    """M3 comes with a package, and so has no files."""
    sets = {name: data_files("evaluation")[name] for name in SETS_OF.get(wildcards.study, [])}
    return {name: paths for name, paths in sets.items() if paths}
