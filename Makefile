PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
SITE := _build/built
SOURCES := _config.yml _toc.yml $(shell find book mapp -type f ! -name '*.pyc')

# The matrices are small, so threads only get in each other's way.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1
# Or each of the tests' many processes compiles the package again.
unexport PYTHONDONTWRITEBYTECODE
# A notebook's kernel is the first `python` on the path.
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Real bids are optional: see book/reference/data.md.
export MAPP_DATA ?= $(abspath $(wildcard ../shared/data))

.PHONY: book test test-install test-oldest lint sync bench mutants results

# --all, because an incremental build misses changes to imported modules.
book $(SITE): $(READY) $(SOURCES)
	$(BIN)/jupyter-book build . -W -n --keep-going --all
	@touch $(SITE)
	@echo "Open file://$(CURDIR)/_build/html/index.html"

# The browser tests read the site, so it is built first if it is stale.
test: lint $(SITE)
	$(BIN)/mapp verify
	$(BIN)/pytest -n 2 --dist worksteal

test-install: $(READY)
	$(BIN)/pytest -m install tests/publishing/test_install.py

test-oldest: $(READY)
	$(BIN)/python -m tools.oldest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict mapp
	$(BIN)/lint-imports

sync: $(READY)
	$(BIN)/python -m mapp.publishing.notebooks
	$(BIN)/python -m tools.cli_page

mutants: $(READY)
	$(BIN)/python -m tools.mutants

# Remakes the stored runs in book/results: all, or those that PARTS names.
# `make results PARTS=--list` lists them.
results: $(READY)
	$(BIN)/python -m mapp.evidence.studies $(PARTS)

bench: $(READY)
	$(BIN)/python -m benchmarks $(PARTS)

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	@touch $@
