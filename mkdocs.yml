# Zensical's settings. `make docs` copies the repository's files to build/manual,
# so that links work on the site as they do in the repository.
site_name: cpga
docs_dir: build/manual
site_dir: build/site
use_directory_urls: false
theme:
  font: false
  features: [navigation.sections, content.code.copy]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, { toc: { toc_depth: 2 } }]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }
            docstring_section_style: list
            extensions: [docs/runtime_docstrings.py]
            filters: ["!^_"]
            separate_signature: true
            show_root_heading: true
            show_source: false
            show_bases: false
nav:
  - README.md
  - Start:
      - docs/tutorial.md
      - docs/gallery.md
  - Use:
      - docs/interventions.md
      - docs/many.md
      - docs/files.md
      - docs/workflow.md
      - docs/migrating.md
      - docs/extending.md
  - Methods:
      - docs/analyze.md
      - docs/models.md
      - docs/accuracy.md
      - docs/performance.md
  - Look up:
      - docs/api.md
      - data/README.md
      - docs/changelog.md
  - Develop:
      - CONTRIBUTING.md
