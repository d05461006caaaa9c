PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test test-quick sweep lint benchmark benchmark-solver

install: .venv/installed

.venv/installed: pyproject.toml Makefile
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "modis needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m pip install --quiet --upgrade --no-deps --target .venv/old-duckdb 'duckdb==1.1.*' --only-binary :all: \
		|| echo "DuckDB 1.1 is not to be had for this Python, so the views will not be tested with it"
	touch $@

demo: install
	test -e demo/modis.toml || $(BIN)/modis init demo --example fictional
	$(BIN)/modis update --project demo
	$(BIN)/modis baseline --project demo
	$(BIN)/modis report --project demo

test: install
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-quick: install
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow" --hypothesis-profile few tests/model

sweep: install
	mkdir -p build
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m sweep --basetemp build/sweep tests/sweep

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/lint_package.py

benchmark: install
	$(BIN)/python benchmarks/runs.py $(ACCOUNTS)

benchmark-solver: install .peers/installed
	$(BIN)/python benchmarks/solver.py .peers/bin/python $(CASES)

.peers/installed:
	$(PYTHON) -m venv .peers
	.peers/bin/python -m pip install --quiet pymrio==0.7.0 mariopy==1.3.2 ssb-model-solver==1.4.2
	touch $@
