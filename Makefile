PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= build/lowest
TESTS ?= --numprocesses 2

# The tests start hundreds of processes, and each would otherwise parse all the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install study test test-all test-lowest lint docs notebook

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test,lint,docs]'
	touch $@

study: install
	$(BIN)/mvc study --out build/study --seeds 5 --time-limit 0.5 --exact-time-limit 20 \
	    --generate 'mesh=delaunay[n=100|300]' --generate 'power-law=power-law[n=2000]' \
	    --generate 'planted=planted[n=120,k=6,p=0.1]'

test: install
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal --quiet -m 'not slow'

# Those, and then the tests that kill processes, start clusters or compile everything again.
test-all: test
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal --quiet -m slow

# The tests, with each dependency at the lowest version that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST)/bin/python --resolution lowest-direct \
	    --extra dask --output-file $(LOWEST)/floors.txt pyproject.toml
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
	    --requirement $(LOWEST)/floors.txt --editable '.[test]'
	MVC_CACHE=$(abspath $(LOWEST))/cache $(LOWEST)/bin/python -m pytest --quiet $(TESTS)

docs: install
	$(BIN)/mkdocs build --strict

# Run the notebook again, and store its outputs.
notebook: install
	rm -rf notebooks/results
	$(BIN)/jupyter execute --inplace notebooks/study.ipynb
	rm -rf notebooks/results

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
