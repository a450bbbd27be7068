site_name: lrdframe
site_description: Long-range dependence for pandas, xarray and dask
use_directory_urls: false
watch: [README.md, examples]

theme:
  name: material
  font: false  # the site loads nothing from other hosts
  palette:
    primary: blue grey
    accent: deep orange
  features: [navigation.tabs, navigation.footer, navigation.top, search.highlight]
extra_css: [site.css]

# The home page, the reference and the pages of source files are made by this hook.
hooks: [scripts/site/pages.py]

plugins:
  - search:
      separator: '[\s\-,:;=(){}\[\]"''`/]+|\.(?!\d)'  # so that code is found by its parts
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [scripts/site/docstrings.py]
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_unknown_params: false  # options arrive as **options
            filters: ["!^_", "^__call__$"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_overloads: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: /source/

nav:
  - Start:
      - index.md
      - tutorial.md
      - guides/economics.md
      - guides/finance.md
      - guides/climate.md
      - examples.md
      - migrating.md
  - Methods:
      - choosing.md
      - default.md
      - methods.md
      - models.md
      - trends.md
      - across.md
      - variance.md
      - scaling.md
      - cautions.md
  - Forecasting:
      - forecasts.md
      - backtest.md
      - reuse.md
      - adapters.md
  - Data:
      - input.md
      - stamps.md
      - grids.md
      - metadata.md
      - scale.md
      - compiling.md
  - Evidence:
      - performance.md
      - replication.md
      - replication/state_space.md
      - replication/perturbed_series.md
      - replication/extended_polynomial.md
      - replication/minimum_distance.md
      - replication/two_step.md
  - Internals:
      - architecture.md
      - sampling.md
  - Reference:
      - api.md
