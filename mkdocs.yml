site_name: alb
use_directory_urls: false  # so that the site also opens from a folder
exclude_docs: "*.py"
theme:
  name: material
  font: false  # it would be fetched from another site
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            allow_inspection: false # it would import the kernels of vector paths that this processor may lack
            show_root_heading: true
            show_source: false
            show_bases: false # some are private
            show_if_no_docstring: true
            merge_init_into_class: true
            separate_signature: true
            filters: ["!^_"]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - index.md
  - concepts.md
  - paper.md
  - Tutorials: [tutorial-spreadsheet.md, tutorial-team.md, tutorial-flow.md, tutorial-study.md]
  - Lines: [solving.md, editor.md, rules.md, people.md, bundles.md, schedules.md, flow.md, formats.md]
  - Research: [swarms.md, studies.md, tuning.md, statistics.md, clusters.md, algorithms.md, results.md]
  - Reference: [options.md, api.md, reference.md, limits.md, performance.md, status.md]
  - Contributors: [architecture.md, contributing.md]
