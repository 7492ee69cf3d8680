PYTHON ?= python3
# These bpy versions and opencolorio 2.2 exist only for Python 3.11.
HOST_PYTHON ?= python3.11
BIN := .venv/bin

.PHONY: build test test-hosts test-packaging lint lint-page check benchmarks figures

build: .venv/.ready
	$(BIN)/python build_config.py

test: .venv/.ready
	$(BIN)/python -m pytest -n auto --dist worksteal

# Also needs the Debian packages in tests/hosts/packages.txt.
test-hosts: .venv/.ready $(patsubst %,.hosts/%/.ready,bpy bpy45 ocio22 ocio24)
	$(BIN)/python -m pytest -m hosts

test-packaging: .venv/.ready
	$(BIN)/python -m pytest -m packaging

lint: .venv/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Needs Node.js 18.18 or later.
lint-page: node_modules/.ready
	npm run --silent lint

check: .venv/.ready
	$(BIN)/python build_config.py --check

benchmarks: .venv/.ready
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/footage.py

figures: .venv/.ready
	$(BIN)/nlog-ocio plot all docs/figures

.venv/.ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e ".[dev,video,chart]"
	$(BIN)/python -m compileall -q src
	touch $@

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
