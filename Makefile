PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PLUGINS := $(wildcard plugins/rrap-*)

.PHONY: run test lint pytest differential bench

run: $(VENV)/.run
	$(BIN)/rrap optimize problems/fyffe_mixed.yaml

test: lint pytest

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: $(VENV)/.test
	$(BIN)/pytest -n auto --maxprocesses 4

differential: $(VENV)/.test
	$(BIN)/python tests/differential.py 5000

bench: $(VENV)/.test
	$(BIN)/pip install --quiet -e ".[bench]"
	for script in optima kernels exact search scale; do $(BIN)/python benchmarks/$$script.py || exit; done

$(VENV)/.run: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/.test: $(VENV)/.run $(PLUGINS:=/pyproject.toml)
	$(BIN)/pip install --quiet -e ".[dev]" $(PLUGINS:%=-e %)
	touch $@
