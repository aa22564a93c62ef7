PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: demo test lint bench faults

demo: .venv/has-shm
	$(BIN)/shm demo $(ARGS)

test: .venv/has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal $(ARGS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/has-test .venv/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

faults: .venv/has-test
	SHM_FAULTS=500 $(BIN)/pytest -n auto -s --timeout 7200 tests/service/test_faults.py $(ARGS)

.venv/has-shm: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/has-%: .venv/has-shm
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
