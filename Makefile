# `make` builds and checks everything, and `make test` runs the tests. Both install into $(VENV) alone.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# build.py compiles, once it has regenerated.
INSTALL = BIFURCATA_SKIP_COMPILE=1 $(BIN)/python -m pip install --quiet --disable-pip-version-check -e
# Compiling the same Python source in every process would double the time of the tests.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: all test lint clean

all: $(VENV)/has-package
	@$(BIN)/python build.py

test: $(VENV)/has-test
	@$(BIN)/python build.py --compile
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadscope

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf build generated/*.so src/bifurcata/_runtime/*.so

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-package: pyproject.toml setup.py | $(BIN)/pip
	@echo "Installing the dependencies in $(VENV)"
	@$(INSTALL) .
	@touch $@

$(VENV)/has-%: pyproject.toml setup.py | $(BIN)/pip
	@echo "Installing the dependencies and the $* tools in $(VENV)"
	@$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/has-package
