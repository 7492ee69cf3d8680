BIN := .venv/bin
# Once .venv exists its own Python is used, so `make PYTHON=python3.13` is needed only once.
PYTHON ?= $(if $(realpath $(BIN)/python),$(BIN)/python,python3)
# These bpy versions and opencolorio 2.2 exist only for Python 3.11.
HOST_PYTHON ?= python3.11
HOST_ENVIRONMENTS := $(patsubst %,.hosts/%/.ready,bpy bpy45 ocio22 ocio24)

.PHONY: build test test-hosts test-packaging test-windows lint lint-page check benchmarks figures
.PHONY: set-up-all

build: .venv/.ready
	$(BIN)/python build_config.py

# Every test target passes ARGS to pytest, as in: make test ARGS="-k bake -x"
test: .venv/.ready-test
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

# This also needs the Debian packages in tests/hosts/packages.txt.
test-hosts: .venv/.ready-test .venv/.ready-hosts $(HOST_ENVIRONMENTS)
	$(BIN)/python -m pytest -m hosts $(ARGS)

test-packaging: .venv/.ready-test .venv/.ready-packaging
	$(BIN)/python -m pytest -m packaging $(ARGS)

# This also needs the Debian packages in tests/windows/packages.txt.
test-windows: .venv/.ready-test
	$(BIN)/python tests/windows/run.py $(ARGS)

lint: .venv/.ready-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# This needs Node.js 18.18 or later.
lint-page: node_modules/.ready
	npm run --silent lint

check: .venv/.ready
	$(BIN)/python build_config.py --check

benchmarks: .venv/.ready-test
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/footage.py
	$(BIN)/python benchmarks/matching.py

figures: .venv/.ready-plot
	$(BIN)/nlog-ocio plot all docs/figures

# Run this before `make -j`, because two copies of pip must not change .venv at the same time.
set-up-all: $(patsubst %,.venv/.ready-%,test hosts packaging lint) $(HOST_ENVIRONMENTS)

.venv/.ready: pyproject.toml
	@$(PYTHON) tools/set_up.py
	@touch $@

# The file .venv/.ready-NAME records that the extra NAME in pyproject.toml is installed.
.venv/.ready-%: .venv/.ready
	@$(BIN)/python tools/set_up.py $*
	@touch $@

node_modules/.ready: package.json
	npm install --no-package-lock --no-audit --no-fund
	touch $@

.hosts/bpy/.ready: REQUIREMENTS = "bpy==5.0.*"
.hosts/bpy45/.ready: REQUIREMENTS = "bpy==4.5.*"
.hosts/ocio24/.ready: REQUIREMENTS = "opencolorio==2.4.1" numpy
.hosts/ocio22/.ready: REQUIREMENTS = "opencolorio==2.2.*" numpy
.hosts/%/.ready:
	$(HOST_PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet $(REQUIREMENTS)
	touch $@
