"""The two real data sets are looked for before the jobs are planned, so that a run without them
plans the rest, and the next run looks again."""

import atexit

sys.path.insert(0, str(Path(workflow.basedir) / "scripts"))
import sources

RAW = {}
if not config["datasets"] or "paper" in sys.argv or not workflow.is_main_process:
    url = config["data_url"] if workflow.is_main_process else None
    try:
        RAW, notice = sources.obtain(config["data_folders"], url)
    except ValueError as error:
        raise WorkflowError(str(error)) from None
    if notice and workflow.is_main_process:
        if config["require_data"]:
            raise WorkflowError(f"{notice}\nThis is an error because require_data is set.")
        atexit.register(print, f"\n{notice}", file=sys.stderr)
MISSING = [name for name in sources.SOURCES if name not in RAW]
SETTINGS = dict(config)
# For report/workflow.rst, which sees only the configuration.
config["missing_analyses"] = [sources.SOURCES[name].analysis for name in MISSING]
