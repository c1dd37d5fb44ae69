# Each target installs what it needs in $(VENV). CONTRIBUTING.md describes the targets.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint wheel packaging kernels clean
.NOTPARALLEL:

demo: kernels
	$(BIN)/python examples/solve_netlib.py $(ARGS)

test: $(VENV)/.dev kernels
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# The kernels link only to the C library, so auditwheel has nothing to bundle and needs no patchelf.
wheel: $(VENV)/.wheel-tools
	rm -rf build/wheel
	$(BIN)/python -m build --outdir build/wheel
	$(BIN)/auditwheel repair --patcher none --wheel-dir dist build/wheel/*.whl

packaging: $(VENV)/.wheel-tools
	$(BIN)/python -m tests.installing $(ARGS)

kernels: $(VENV)/.installed
	@$(BIN)/python setup.py --quiet build_ext --inplace

clean:
	rm -rf build dist *.egg-info $(VENV)
	find actors asynplex solver_core transport -name '*.so' -delete

$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "asynplex needs Python 3.11 or later: make PYTHON=/path/to/python3"; exit 1; }
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.installed: $(VENV)/.created pyproject.toml
	@echo "Installing into $(VENV) and compiling the kernels, which takes a few minutes the first time"
	$(PIP) 'setuptools>=77' 'Cython>=3.3,<3.4'
	$(PIP) --no-build-isolation --editable .
	@# mypy cannot follow the import hook of an editable install, but it does read a path file.
	@pwd -P > "$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')/asynplex-source.pth"
	@touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(PIP) --no-build-isolation --editable '.[dev]'
	@touch $@

$(VENV)/.wheel-tools: $(VENV)/.created
	$(PIP) build 'auditwheel>=6.8'
	@touch $@
