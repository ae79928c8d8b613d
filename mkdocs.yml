# The manual as a site. `python run.py manual` serves it, and tests/test_docs.py builds it strictly.
site_name: Cession
site_description: A reinsurance optimiser for actuaries
use_directory_urls: false
strict: true

theme:
  name: readthedocs
  highlightjs: false # so that a page fetches nothing from another site
extra_css: [tables.css]

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start here: index.md
  - Installing:
      - Choosing a way: install.md
      - Excel: excel.md
      - LibreOffice Calc: calc.md
      - For the IT department: it.md
  - Guides:
      - A first answer in Excel: guides/first-answer.md
      - A renewal, from quotes to board: guides/renewal.md
      - Rating a layer: guides/rating.md
      - Using catastrophe model output: guides/catastrophe.md
      - Defending a figure: guides/defending.md
  - Reference:
      - Models: models.md
      - Columns and settings: reference/tables.md
      - Studies: reference/studies.md
      - Worksheet functions: functions.md
      - Buttons and example workbooks: commands.md
      - The command line: cli.md
      - Commands and options: reference/command-line.md
      - Python: python.md
      - The Python API: reference/python-api.md
      - Treaties: treaties.md
      - Risk profiles: profiles.md
      - Treaty terms: terms.md
      - Loss data: data.md
      - Files and size limits: files.md
      - Oasis treaties: oed.md
      - Reports: reports.md
      - Precision: precision.md
      - Many models at once: batch.md
  - Methods:
      - Risk measures: measures.md
      - Losses and simulation: losses.md
      - Errors on heavy tails: tails.md
      - Exact answers: exact.md
      - Parameter risk: parameter-risk.md
      - A renewal's figures: renewal.md
      - What to ask for: best-renewal.md
      - Price curves: price-curves.md
      - "How sure is the advice?": stress.md
      - Rating from a submission: rating.md
      - The least total capital (Zhang): capital.md
      - Programmes and markets: programmes.md
      - Retentions (Kull): kull.md
      - A catastrophe layer (Bu): bu.md
      - Sharing variance (Benktander): benktander.md
      - Risk loads (Kreps and Kneuer): kreps-kneuer.md
      - The criteria side by side: criteria.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
  - Glossary: glossary.md
