PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install study test lint

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test,lint]'
	touch $@

study: install
	$(BIN)/python -m benchmarks.generators build/graphs
	$(BIN)/mvc study build/graphs --out build/study --seeds 5 --time-limit 1 --exact-time-limit 20

test: install
	$(BIN)/python -m pytest --numprocesses 2 --quiet

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
