PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
EXPERIMENTS := table1 table2 table3 figure4 figure7 ablation sensitivity convergence occluders references

.DEFAULT_GOAL := help
.PHONY: help install demo test lint data bench paper $(EXPERIMENTS)

help:
	@echo "make install   set up a virtual environment in $(VENV)"
	@echo "make demo      a small table and curve on synthetic faces, in outputs/demo"
	@echo "make test      run the tests"
	@echo "make lint      run ruff and mypy"
	@echo "make data      list the data sets found under \$$UWLLA_DATA (default: data)"
	@echo "make bench     measure speed and memory"
	@echo "make table1    run what is missing and renew it in results/; likewise"
	@echo "               $(filter-out table1,$(EXPERIMENTS))"
	@echo "make paper     all of those, the illustrations and outputs/report/report.html"
	@echo
	@echo "ARGS passes settings, as in: make table1 ARGS='limit=50 methods=[uwlla,lum]'"

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@

install: $(READY)

demo: $(READY)
	$(BIN)/uwlla-paper table1 figure4 quick=true output=outputs/demo $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHON=$(abspath $(BIN))/python .ci/typecheck

data: $(READY)
	$(BIN)/uwlla-data $(ARGS)

bench: $(READY)
	$(BIN)/uwlla-bench $(ARGS)

paper $(EXPERIMENTS): $(READY)
	$(BIN)/uwlla-paper $@ publish=results $(ARGS)
