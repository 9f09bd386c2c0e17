site_name: mvc
site_dir: build/site
use_directory_urls: false  # so that the site opens from the disk
exclude_docs: "*.py"
hooks: [docs/hooks.py]
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
  navigation_depth: 2
markdown_extensions:
  - admonition
  - pymdownx.superfences
  - pymdownx.highlight: {noclasses: true}
extra_css: [site.css]
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            force_inspection: true
            heading_level: 1
            separate_signature: true
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - installing.md
  - Tutorials:
      - tutorials/optima.md
      - tutorials/cross-check.md
      - tutorials/relative-errors.md
      - The notebook: notebooks/study.md
  - Guides:
      - how-to.md
      - solving.md
      - counting.md
      - batches.md
      - data-sets.md
      - long-proofs.md
      - certificates.md
      - building.md
      - crosscheck.md
      - study.md
      - own-algorithms.md
      - graphs.md
      - reports.md
  - Reference:
      - algorithms.md
      - benchmarks.md
      - reference/reading.md
      - reference/rounding.md
      - reference/merging.md
      - reference/storage.md
      - reference/certificate-format.md
      - reference/glossary.md
      - reference/references.md
  - For contributors:
      - CONTRIBUTING.md
      - architecture.md
      - compiled.md
