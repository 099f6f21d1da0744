# peers.post-deploy.sh then installs this checkout, at the versions in constraints.txt.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
