# Each target makes the virtual environment that it needs. It takes only Python 3.11 or later.
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test lint bench soak docs

demo: .venv/installed
	@$(BIN)/custody demo
	@echo "(First run 'source $(BIN)/activate', which puts custody on your PATH.)"

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto -rfEs

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

# About half an hour, and 5 GB in TMPDIR. For less: make bench ARGS='--funds 10 --only bulk verify'
bench: .venv/installed-dev
	$(INSTALL) --editable '.[bench]'
	$(BIN)/python -m tests.benchmarks $(ARGS)

soak: .venv/installed-dev
	$(BIN)/python -m tests.simulation $(ARGS)
	$(BIN)/python -m tests.formats.fuzz $(FUZZ)

# Rewrites the reference pages from the models.
docs: .venv/installed-dev
	$(BIN)/python -m tests.reference

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later is needed: run 'make PYTHON=/path/to/python'."; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	@touch $@ .venv/installed
