PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e
PYTEST := $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile

# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow lint benchmarks

run: .venv/.run
	$(BIN)/macrorisk weekly --data sample

test: .venv/.dev
	$(PYTEST) -m 'not slow'

test-slow: .venv/.dev
	$(PYTEST) -m slow

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

# make benchmarks DATA=us-data
benchmarks: .venv/.dev
	$(BIN)/python -m benchmarks $(DATA)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("macrorisk needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing macrorisk in .venv; the first time takes a minute or two."
	$(INSTALL) .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing macrorisk and its test tools in .venv; the first time takes a minute or two."
	$(INSTALL) '.[dev]'
	@touch $@ .venv/.run
