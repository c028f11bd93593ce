PYTHON ?= python3
BIN := .venv/bin
SOURCES := flows tasks sql expectations models

.PHONY: demo install test test-long lint types imports bench bench-work

demo: .venv/.runs
	$(BIN)/landbridge demo

# Without the tools for development. uv installs much faster than pip, but does not read pip's
# settings, so it is used only where pip has the usual index. Modules are compiled on all cores.
RUNS := --quiet --constraint constraints.txt --editable .
.venv/.runs: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	@{ ! $(BIN)/pip config list | grep -Eq '\.(index-url|no-index|proxy)=' \
		&& $(BIN)/pip install --quiet --constraint constraints.txt uv \
		&& $(BIN)/uv pip install --python $(BIN)/python $(RUNS); } \
		|| $(BIN)/pip install --no-compile $(RUNS)
	$(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib || true
	touch $@

install: .venv/.installed

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@ .venv/.runs

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

test-long: install
	$(BIN)/pytest --numprocesses 2 --dist loadgroup -m long

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy and import-linter cannot follow setuptools' folder mapping, so they get the installed layout.
.PHONY: .typecheck
.typecheck:
	mkdir -p $@/landbridge
	find $@/landbridge -type l -delete
	cd $@/landbridge && ln -s ../../landbridge/* $(addprefix ../../,$(SOURCES)) .
	ln -sfn ../benchmarks $@/benchmarks

types: install .typecheck
	cd .typecheck && ../$(BIN)/mypy --config-file ../pyproject.toml -p landbridge -p benchmarks

imports: install .typecheck
	cd .typecheck && ../$(BIN)/lint-imports --no-cache ../.importlinter

bench: install
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[bench]"
	$(BIN)/python -m benchmarks

bench-work: install
	$(BIN)/python -m benchmarks.work
