PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/installed.stamp
FOR_DEMO := $(VENV)/demo.stamp
ALL_EXTRAS := .[sample,dask,dev,docs]

# uv installs many times faster than pip. Where it cannot be had, or fails, pip does the work.
UV := $(or $(shell command -v uv),$(BIN)/uv)
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
install_with = $(UV) pip install --quiet --python $(BIN)/python -c constraints.txt $(1) $(2) \
	|| $(PIP) -c constraints.txt $(1)

export DAGSTER_DISABLE_TELEMETRY := 1
export GX_ANALYTICS_ENABLED := false

.PHONY: demo test lint docs bench bench-accuracy bench-catalogue sample-prices soak dictionary install-check install constraints

# Python compiles just the modules that the demo uses, and must be free to keep them.
demo: $(FOR_DEMO)
	PYTHONDONTWRITEBYTECODE= $(BIN)/tailmill demo

test: $(INSTALLED)
	$(BIN)/pytest -q -n 2 --dist loadfile --no-loadscope-reorder

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Builds the manual into site/. A broken link fails it.
docs: $(INSTALLED)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: $(INSTALLED)
	$(call install_with,-e '.[bench]')
	$(BIN)/python -m benchmarks.garch
	$(BIN)/python -m benchmarks.tails
	$(BIN)/python -m benchmarks.filters
	$(BIN)/python -m benchmarks.guards
	$(BIN)/python -m benchmarks.combinations
	$(BIN)/python -m benchmarks.copulas
	$(BIN)/python -m benchmarks.books
	$(BIN)/python -m benchmarks.desk
	$(BIN)/python -m benchmarks.portfolios
	$(BIN)/python -m benchmarks.news
	$(BIN)/python -m benchmarks.exchange_rates
	$(BIN)/python -m benchmarks.pipeline

# The figures on accuracy in docs/measurements: headline.md, horizons.md and books.md.
# Of risktools only the data files are read.
bench-accuracy: sample-prices
	$(call install_with,--no-deps risktools==0.2.8.7)
	$(BIN)/python -m benchmarks.headline demo/sample/warehouse.duckdb
	$(BIN)/python -m benchmarks.headline_information demo/sample/warehouse.duckdb
	$(BIN)/python -m benchmarks.horizons
	$(BIN)/python -m benchmarks.book_headline

# The faults, costs and losses of every standard model. It resumes if stopped.
bench-catalogue: sample-prices
	$(BIN)/python -m benchmarks.catalogue demo/sample/warehouse.duckdb demo/losses --quick

sample-prices: $(INSTALLED)
	test -f demo/sample/tailmill.toml || $(BIN)/tailmill init --project demo/sample
	$(BIN)/tailmill backfill --project demo/sample --select market_data

# 51 killed runs, 250 nightlies, 168 mishaps, a year of real files and the real daemon; most of an hour.
soak: $(INSTALLED)
	TAILMILL_SOAK=1 $(BIN)/pytest -q -s tests/pipelines/test_faults.py tests/pipelines/test_mishaps.py
	TAILMILL_SOAK=1 $(BIN)/pytest -q -s tests/assets/market_data/test_real_nights.py
	TAILMILL_SOAK=1 $(BIN)/pytest -q tests/assets/test_promises.py tests/assets/engine/test_builder.py
	TAILMILL_SOAK=1 $(BIN)/pytest -q tests/assets/sources/test_real_contracts.py
	TAILMILL_SOAK=1 $(BIN)/pytest -q tests/pipelines/test_schedule.py tests/assets/engine/test_cluster.py

# Rewrites docs/dictionary.md from the table declarations.
dictionary: $(INSTALLED)
	$(BIN)/python -m warehouse.dictionary > docs/dictionary.md

# Runs the demo from a wheel and from a git URL, each in a new environment outside the checkout.
install-check:
	PYTHON=$(PYTHON) bash .ci/install-check

install: $(INSTALLED)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Tailmill needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	-test -x $(UV) || $(PIP) uv

$(FOR_DEMO): pyproject.toml constraints.txt | $(BIN)/python
	$(call install_with,-e '.[sample]')
	touch $@

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/python
	$(call install_with,-e '$(ALL_EXTRAS)',--compile-bytecode)
	$(BIN)/python -m compileall -q assets pipelines riskmodels tailmill warehouse
	touch $@ $(FOR_DEMO)

# Run it after changing a dependency in pyproject.toml.
constraints:
	$(UV) pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o constraints.txt
