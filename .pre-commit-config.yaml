# The tools are those of .venv, so a commit is checked by the same versions as `make test` uses.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: biome
        name: biome
        entry: make --silent format-js
        language: system
        types: [javascript]
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^src/.*\.py$
        pass_filenames: false
      - id: layers
        name: imports point down
        entry: .venv/bin/lint-imports --no-cache --no-logo
        language: system
        files: ^(src/.*\.py|pyproject\.toml)$
        pass_filenames: false
