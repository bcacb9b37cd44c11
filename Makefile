PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
FACES := $(VENV)/.faces
# An idle thread of OpenBLAS would spin, and take the core from another test.
PYTEST := OPENBLAS_THREAD_TIMEOUT=4 $(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal
PUBLISH := publish=results store=uwlla/assets/store.json.xz
EXPERIMENTS := table1 table2 table3 table3_lfw3d lfw3d_framing figure4 figure7 ablation sensitivity convergence occluders references hard_conditions classic cited_methods
ON_WARPED_FACES := table3_warped mixture_ablation
WITH_NETWORKS := hybrid_ablation photographs

export ORT_DISABLE_TELEMETRY ?= 1

.DEFAULT_GOAL := help
.PHONY: help install install-faces demo study recompute docs trust test test-all lint data get-data bench report check leaderboard paper $(EXPERIMENTS) $(ON_WARPED_FACES) $(WITH_NETWORKS)

help:
	@echo "make install       set up a virtual environment in $(VENV); install-faces adds the face models"
	@echo "make demo          a small table and curve on synthetic faces, in outputs/demo"
	@echo "make study         a whole study of an example method, in outputs/study"
	@echo "make report        every table and curve from the stored records, in outputs/report"
	@echo "make check         whether those records still describe this code"
	@echo "make recompute     run some of their probes again, on the real data"
	@echo "make get-data      download Extended Yale B, LFW-a and LFW3D to \$$UWLLA_DATA (default: data)"
	@echo "make data          check the data sets there"
	@echo "make leaderboard   tune and test every method, in outputs/report"
	@echo "make table1        run what is missing of Table 1, in outputs/report; likewise"
	@echo "                   $(filter-out table1,$(EXPERIMENTS)) $(ON_WARPED_FACES)"
	@echo "make paper         all of those but the leaderboard, and the illustrations"
	@echo "make renew-table1  the same, and then rewrite it in results/ and the store; likewise for the others"
	@echo "make photographs   damaged whole photographs; this, hybrid_ablation and trust need \`uwlla-data --get models\`"
	@echo "make trust         fit the hybrid's constants on development subjects"
	@echo "make bench         measure speed and memory"
	@echo "make docs          build the manual as a site, in build/site"
	@echo "make test          the quick tests, on synthetic faces; test-all adds the slow ones"
	@echo "make lint          ruff, radon, mypy and import-linter"
	@echo
	@echo "ARGS passes settings, as in: make table1 ARGS='limit=50 methods=[uwlla,lum]'"

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@

$(FACES): $(READY)
	$(BIN)/python -m pip install --quiet --editable '.[faces]'
	@touch $@

install: $(READY)

install-faces: $(FACES)

demo: $(READY)
	$(BIN)/uwlla-paper table1 figure4 quick=true output=outputs/demo $(ARGS)

study: $(READY)
	$(BIN)/uwlla-paper study --config-dir examples/own_method/conf output=outputs/study $(ARGS)

test: $(READY)
	$(PYTEST) -m "not slow" $(ARGS)

test-all: $(READY)
	$(PYTEST) $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@# radon also counts the branches inside expressions. It lists the functions that have more than 20.
	@! $(BIN)/radon cc --min D --show-complexity uwlla baselines | grep .
	PYTHON=$(abspath $(BIN))/python .ci/typecheck

data: $(READY)
	$(BIN)/uwlla-data $(ARGS)

get-data: $(READY)
	$(BIN)/uwlla-data $(or $(ARGS),--get exyaleb lfwa lfw3d)

bench: $(READY)
	$(BIN)/uwlla-bench $(ARGS)

trust: $(FACES)
	$(BIN)/uwlla-bench trust $(ARGS)

docs: $(READY)
	$(BIN)/python -m sphinx -W --keep-going -q -E -c docs -d build/doctrees . build/site $(ARGS)
	@echo "The site is at build/site/index.html"

report: $(READY)
	$(BIN)/uwlla-report $(ARGS)

check: $(READY)
	$(BIN)/uwlla-report $(or $(ARGS),--check)

recompute: $(READY)
	$(BIN)/uwlla-report --recompute $(ARGS)

table3: ALSO := table3_lfw3d

$(EXPERIMENTS): $(READY)
	$(BIN)/uwlla-paper $@ $(ALSO) $(ARGS)

paper leaderboard $(ON_WARPED_FACES) $(WITH_NETWORKS): $(FACES)
	$(BIN)/uwlla-paper $@ $(ARGS)

# The only targets that write to tracked files.
renew-%: $(FACES)
	$(BIN)/uwlla-paper $* $(PUBLISH) $(ARGS)
