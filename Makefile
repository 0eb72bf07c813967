# To choose the Python that builds .venv: make PYTHON=python3.12
BIN := .venv/bin
USABLE := $(shell $(BIN)/python -c 'import sys, pip; assert sys.version_info >= (3, 11); print(1)' 2>/dev/null)

.PHONY: lab test quick lint notebooks pins docs bench site serve test-site test-hub

lab: .venv/has-package
	$(BIN)/turtlelib lab

# One file's tests stay in one process: a notebook's cells share a kernel, and tests share their runs.
# The files are left in the order that tests/conftest.py gives them.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q \
  --numprocesses=auto --dist=loadfile --no-loadscope-reorder

test: .venv/has-test
	$(BIN)/python -m compileall -q turtlelib
	$(PYTEST) --durations=10

quick: .venv/has-test
	$(PYTEST) tests -m "not slow and not released"

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Re-run every notebook, or those named in ONLY, and save it in its normal form.
notebooks: .venv/has-package
	$(BIN)/python -m turtlelib.runner $(or $(ONLY),notebooks/*.ipynb)

# Write down the numbers that each panel draws, for the tests to hold it to.
pins: .venv/has-test
	$(BIN)/python -m tests.pin $(or $(ONLY),notebooks/*.ipynb)

docs: .venv/has-package
	$(BIN)/python docs/findings.py

bench: .venv/has-test .venv/has-bench .venv/has-site
	$(BIN)/python -m benchmarks $(ONLY)

# The course as a static site. docs/site.md lists the OPTIONS.
site: .venv/has-site
	$(BIN)/python -m website build $(OPTIONS)

serve: .venv/has-package
	$(BIN)/python -m website serve $(OPTIONS)

test-site: .venv/has-test .venv/has-site .venv/has-test-site
	$(BIN)/python -m pytest website/tests --numprocesses=2 --dist=worksteal --durations=5

# Builds environment.yml with micromamba, and takes two students through a JupyterHub in Firefox.
test-hub: .venv-hub/has-hub
	PATH="$(CURDIR)/.venv-hub/bin:$$PATH" python -m pytest tests/hub.py --capture=no --exitfirst

.venv-hub/has-hub: environment.yml
	micromamba create --yes --quiet --prefix "$(CURDIR)/.venv-hub" --file environment.yml \
	  jupyterhub notebook nbgitpuller git geckodriver selenium
	touch $@

# An environment whose Python is too old, or gone, is emptied and built again.
.venv/has-package: pyproject.toml $(if $(USABLE),,rebuild)
ifeq ($(USABLE),)
	@python=$$(sh .ci/pythons --best $(if $(PYTHON),"$(PYTHON)")) && \
	  echo "Building .venv with $$python" && "$$python" -m venv --clear .venv
endif
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.PHONY: rebuild

.venv/has-%: .venv/has-package
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
