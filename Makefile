# On Windows, run make from a Unix shell such as Git Bash.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

# Without bytecode, each process that a test starts would compile all our source again.
unexport PYTHONDONTWRITEBYTECODE

# A worker for each core. One that runs out of tests takes some from another.
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist worksteal

# Biome lints and formats the JavaScript. The Node in .venv fetches it on first use.
BIOME := PATH="$$PWD/$(BIN):$$PATH" npx --yes --loglevel=error @biomejs/biome@2.6.9

.PHONY: demo docs test lint quick format-js browser kernels

demo: .venv/.installed
	@mkdir -p out
	$(BIN)/reknit example >/dev/null
	$(BIN)/reknit solve examples/streets.geojson --damage-from examples/flood.asc --above 0.3 \
		--damage-from examples/blockages.csv --rate 200 --unit hours --nodes examples/people.asc \
		--depot=147.3445,-41.766 --speed 30 --crews 3 --start-date 2027-03-04T07:00 --time-limit 3 \
		--out out/plan.html --out out/plan.csv --out out/plan.json

# The build is strict: a broken link, anchor, formula or docstring fails it.
docs: .venv/.installed-dev
	$(BIN)/mkdocs build
	@echo "Open build/site/index.html"

test: lint browser docs kernels
	$(PYTEST)

# Left to the tests, a large kernel would be compiled by one worker while the others waited for it.
kernels: .venv/.installed-dev
	-$(BIN)/reknit compile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIOME) check --error-on-warnings

format-js: .venv/.installed-dev
	$(BIOME) check --error-on-warnings --write

quick: .venv/.installed-dev
	$(PYTEST) -q -m "not slow"

# The report's tests drive Chromium. Without it they are skipped, except in CI, where they fail.
browser:
	@command -v "$${REKNIT_BROWSER:-chromium}" >/dev/null \
		|| command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && apt-get update -qq \
			&& DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium >/dev/null; } \
		|| echo "Chromium is missing, so the report's browser tests will be skipped. Install it, or name one in REKNIT_BROWSER."

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Reknit needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[gis]'
	@touch $@

.venv/.installed-dev: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/.installed
