PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
READY := .venv/.installed

# Notebook kernels and the examples in the manual find `mapp` by this.
export PATH := $(BIN):$(PATH)
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

# Real bids are optional; see book/reference/data.md.
MAPP_DATA ?= $(abspath $(wildcard ../shared/data))
export MAPP_DATA

.PHONY: book test lint sync bench mutants results oldest

# --all, because an incremental build misses changes to imported modules.
book: $(READY)
	jupyter-book build . -W -n --keep-going --all --quiet
	@echo "Open file://$(CURDIR)/_build/html/index.html"

test: lint
	mapp verify
	pytest -n 2 --dist loadfile --nbval-lax --nbval-current-env tests book

lint: $(READY)
	ruff check .
	ruff format --check .
	mypy --strict mapp

sync: $(READY)
	python -m mapp.notebooks

bench: $(READY)
	python -m benchmarks

$(READY): requirements.txt pyproject.toml
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet -r requirements.txt
	.venv/bin/python -m pip install --quiet --no-deps --editable .
	touch $@
