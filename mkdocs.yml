site_name: Reknit
site_description: Decide in what order to build or repair a network's links so that people are connected soonest
site_dir: build/site
use_directory_urls: false  # So the pages also open from a folder, with no server.
strict: true

nav:
  - Overview: index.md
  - Planners:
      - app.md
      - guide.md
      - crews.md
      - travel.md
      - next-morning.md
      - service.md
      - report.md
  - Reference:
      - input.md
      - formats.md
      - command.md
      - python.md
      - api.md
      - glossary.md
  - Methods:
      - model.md
      - search.md
      - search-moves.md
      - search-crews.md
      - search-lists.md
      - bounds.md
      - proofs.md
  - Research:
      - paper.md
      - study.md
      - objectives.md
      - generate.md
      - experiments.md
      - benchmarks.md
      - bibliography.md
  - Contributors:
      - contributing.md
      - architecture.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # The theme's own fonts would come from another host.
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}
extra_css: [styles/manual.css]

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences

hooks: [scripts/manual_hooks.py]
watch: [CONTRIBUTING.md, src]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            extensions: [scripts/declared_options.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
