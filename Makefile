PYTHON ?= python3
BIN := .venv/bin
# Python compiles a module when it is first imported, and most never are. It must keep the result.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --no-deps --no-compile
COMPILE := uv pip compile --universal --generate-hashes --python-version 3.11 --no-header --quiet
SUBSET := $(COMPILE) --constraint requirements.lock
# The package depends on these for its live controls, for editing in a kernel, and for the PDF.
NOT_FOR_BUILDING := ipywidgets jupyterlab-widgets widgetsnbextension debugpy jedi parso \
	playwright pyee pypdf

.PHONY: book serve pdf lab test lint format soak coverage bench lock clean help

book: .venv/book ## build the site in _build/html
	@$(BIN)/stochbook book

serve: .venv/book ## serve the book, with a form that reruns each chapter
	@$(BIN)/stochbook serve

pdf: .venv/pdf ## print the whole book to _build/stochbook.pdf (needs Chromium)
	@$(BIN)/stochbook pdf

lab: .venv/lab ## open the notebooks in JupyterLab, with live controls
	PATH="$(CURDIR)/$(BIN):$$PATH" JUPYTER_PREFER_ENV_PATH=1 $(BIN)/jupyter lab notebooks

test: .venv/all ## run the tests
	$(BIN)/pytest -n 2

lint: .venv/all ## check the style, the types and the imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --exclude notebooks .
	$(BIN)/python tools/format_notebooks.py --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/deptry lib stochbook notebooks

format: .venv/all ## format the code and the notebooks
	$(BIN)/ruff format --exclude notebooks .
	$(BIN)/python tools/format_notebooks.py

soak: .venv/all ## run every notebook on its parameters' edges and on random values
	$(BIN)/python tests/soak.py

coverage: .venv/all ## measure how often each kind of interval contains the true value
	$(BIN)/python tests/trust/coverage.py

bench: .venv/all .venv/bench ## measure speed against other tools, and write book/guide/speed.md
	PYTHONPATH=tests $(BIN)/python tests/bench/run.py $(ONLY)

lock: ## write the lock files from pyproject.toml (needs uv)
	$(COMPILE) pyproject.toml --extra lab --extra dask --extra dev -o requirements.lock
	$(SUBSET) pyproject.toml --group build $(NOT_FOR_BUILDING:%=--no-emit-package %) -o locks/book.lock
	$(SUBSET) pyproject.toml --extra bench -o locks/bench.lock
	printf 'jupyterlab\nipywidgets\n' | $(SUBSET) - -o locks/lab.lock
	printf 'playwright\npypdf\n' | $(SUBSET) - -o locks/pdf.lock

clean: ## remove everything that was built
	rm -rf _build book/chapters

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-9s %s\n", $$1, $$2}' Makefile

# Each of these files marks a set of packages as installed.
.venv/book: locks/book.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "stochbook needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) --require-hashes -r $<
	$(INSTALL) --no-build-isolation --editable .
	@touch $@

.venv/all: requirements.lock .venv/book
	$(INSTALL) --require-hashes -r $<
	@touch $@

.venv/pdf .venv/lab .venv/bench: .venv/%: locks/%.lock .venv/book
	$(INSTALL) --require-hashes -r $<
	@touch $@
