# A job for each table and figure of the evaluation. report/catalogue.yaml lists their inputs.


use rule table as evaluation_table with:
    wildcard_constraints:
        name=one_of(names_in("evaluation", "tables")),
    params:
        part="evaluation",
        caption=caption("tables"),
        note=NOTE,
        scenarios=config["scenarios"],
        library=LIBRARY,
        code=lambda wildcards: code(
            "inputs.py", "layouts.py", f"evaluation/tables/{wildcards.name}.py"
        ),


use rule figure as evaluation_figure with:
    wildcard_constraints:
        name=one_of(names_in("evaluation", "figures")),
    params:
        part="evaluation",
        caption=caption("figures"),
        note=NOTE,
        library=LIBRARY,
        code=lambda wildcards: code("inputs.py", f"evaluation/figures/{wildcards.name}.py"),


rule evaluation:
    input:
        lambda wildcards: outputs("evaluation"),
