site_name: Tailmill
# Plain file names, so that the pages can be opened straight from disk.
use_directory_urls: false

theme:
  name: material
  font: false  # The default fonts would be fetched from Google.
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs]
  palette:
    primary: blue grey
    accent: blue

extra:
  generator: false

validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_source: false
            docstring_section_style: list

nav:
  - Start:
      - index.md
      - tutorials/first_forecast.md
      - tutorials/first_morning.md
      - tutorials/every_night.md
      - comparison.md
  - How to:
      - python.md
      - how_to/load_prices.md
      - how_to/load_contracts.md
      - how_to/load_statements.md
      - how_to/set_limits.md
      - how_to/held_and_restated.md
      - how_to/choose_models.md
      - how_to/backtest_external.md
      - operations.md
      - alerts.md
      - dagster.md
      - recovery.md
      - what_if.md
      - warehouse.md
      - studies.md
  - Reference:
      - Data:
          - market_data.md
          - files.md
          - futures.md
          - yahoo.md
          - history.md
      - Markets:
          - headline.md
          - forecasts.md
          - residuals.md
          - horizons.md
          - backtests.md
          - combinations.md
          - dependence.md
      - The desk:
          - positions.md
          - books.md
          - book_models.md
          - limits.md
          - scenarios.md
          - changes.md
          - report.md
      - Research:
          - portfolios.md
          - protection.md
          - momentum.md
          - news.md
          - exchange_rates.md
          - estimators.md
          - in_sample.md
      - Interfaces:
          - settings.md
          - dictionary.md
          - reference/tailmill.md
          - reference/riskmodels.md
          - reference/warehouse.md
          - architecture.md
  - Measurements:
      - measurements/index.md
      - performance.md
      - measurements/operations.md
      - measurements/market_data.md
      - measurements/headline.md
      - measurements/forecasts.md
      - measurements/horizons.md
      - measurements/backtests.md
      - measurements/combinations.md
      - measurements/dependence.md
      - measurements/books.md
      - measurements/book_models.md
      - measurements/portfolios.md
      - measurements/protection.md
      - measurements/momentum.md
      - measurements/news.md
      - measurements/exchange_rates.md
      - measurements/estimators.md
