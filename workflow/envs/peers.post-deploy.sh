#!/usr/bin/env bash
# Snakemake runs this in the new environment, from the top of the checkout.
set -euo pipefail
python -m pip install --quiet --constraint constraints.txt --editable '.[workflow,peers]'
