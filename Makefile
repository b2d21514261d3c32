PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo install test lint bench boot-test bundle

demo: install
	$(BIN)/simon3m demo

install: .venv/installed

test: .venv/tools-installed
	$(BIN)/pytest --numprocesses 4 --dist worksteal

lint: .venv/tools-installed node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	node_modules/.bin/eslint .
	shellcheck systemd/upgrade.sh

bench: .venv/tools-installed
	$(BIN)/python -m tests.benchmarks

boot-test: .venv/tools-installed
	$(BIN)/python -m tests.boot

bundle: install
	systemd/bundle.sh

node_modules/.package-lock.json: package-lock.json
	npm ci --silent --no-audit --no-fund

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

.venv/tools-installed: .venv/installed
	$(INSTALL) --editable '.[test]'
	touch $@
