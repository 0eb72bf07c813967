PYTHON ?= python3
BIN := .venv/bin

.PHONY: lab test lint notebooks docs bench

lab: .venv/has-package
	$(BIN)/turtlelib lab

test: .venv/has-test
	$(BIN)/python -m pytest

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Re-run every notebook, or those named in ONLY, and save it in its normal form.
notebooks: .venv/has-package
	$(BIN)/python -m turtlelib.runner $(or $(ONLY),notebooks/*.ipynb)

docs: .venv/has-package
	$(BIN)/python docs/findings.py

bench: .venv/has-test .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

.venv/has-package: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-%: .venv/has-package
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
