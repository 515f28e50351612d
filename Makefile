# Every target sets up what it needs. PYTHON is any Python from 3.11 on.
PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
BIN := .venv/bin

.PHONY: install serve test check bench openapi pin

install: .venv/installed .venv/kernels

.venv/installed: pyproject.toml setup.py constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

# Kernels are keyed on their source, so this compiles only those that a change can reach.
.venv/kernels: $(shell find engines -name '*.py') | .venv/installed
	@echo "Compiling the kernels, which takes up to a minute."
	$(BIN)/python -m compileall -q app engines collateral_choice_service
	$(BIN)/python -m app.jobs.warmup
	touch $@

# The service compiles what it lacks, and meanwhile answers each request whose kernels are there.
serve: .venv/installed
	$(BIN)/ctd serve --host $(HOST) --port $(PORT)

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

check: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m app.contract --check
	$(BIN)/python openapi/generate_client.py --check

# ONLY names some of the benchmarks, as in `make bench ONLY="speed scaling"`.
bench: install
	$(BIN)/python -m benchmarks $(ONLY)

openapi: .venv/installed
	$(BIN)/python -m app.contract
	$(BIN)/python openapi/generate_client.py

pin:
	$(BIN)/pip freeze --all --exclude-editable --exclude pip > constraints.txt
