---
site_name: crowdfem
site_description: How long a building takes to empty, and where it is dangerous
strict: true
# So that the pages also open straight from the disk.
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false  # it would load from the network
extra_css: [site.css]

validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.snippets: {check_paths: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false
            docstring_options:  # one entry may describe several parameters
              warn_missing_types: false
              warn_unknown_params: false
            docstring_section_style: list
            filters:
              - "!^_"
              # These serve the packages themselves, and may change.
              - "!^(model_config|stored|wall_edges|sources|with_sources|outlets)$"
              - "!^(passage_of|narrow_gaps|flow_rates_by_index|.*_first_release)$"
              - "!^(gates|router|rules|may_shut_doors)$"
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true  # the fields of records
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false

nav:
  - Start here:
      - index.md
      - install.md
      - tutorial.md
  - How to:
      - how-to/editor.md
      - how-to/plan.md
      - how-to/scenario.md
      - how-to/buildings.md
      - how-to/report.md
      - how-to/design.md
      - how-to/large-runs.md
      - how-to/analysis.md
      - how-to/toolkit.md
      - demos/index.md
  - Reference:
      - reference/plans.md
      - reference/ifc.md
      - reference/scenarios.md
      - reference/parameters.md
      - reference/outputs.md
      - Python API:
          - reference/api/geometry.md
          - reference/api/solvers.md
          - reference/api/analysis.md
          - reference/api/agents.md
      - reference/glossary.md
      - reference/bibliography.md
      - reference/licences.md
  - How it works, and how far to trust it:
      - validation.md
      - how-it-works/capacity.md
      - how-it-works/routes.md
      - how-it-works/continuum.md
      - how-it-works/agents.md
      - how-it-works/numerics.md
      - how-it-works/performance.md
      - how-it-works/mean-field.md
      - how-it-works/plaza.md
      - how-it-works/contagion.md
      - how-it-works/papers.md
      - architecture.md
