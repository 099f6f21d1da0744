"""Prints constraints that hold each requirement of pyproject.toml at its lower bound."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for group in project["dependencies"], *project["optional-dependencies"].values():
    for name, _, bound in (requirement.partition(">=") for requirement in group):
        if bound:
            print(f"{name}=={bound}")
