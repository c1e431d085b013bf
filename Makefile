# Every target sets up what it needs. That takes Python 3.11+, Node 20+ and make.

PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)

BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
VSIX := dist/exprls.vsix

# Each of these is touched when its install has finished.
VENV := .venv/.installed
EXTENSION_MODULES := vscode-extension/node_modules/.installed
EDITOR_TEST_MODULES := tests/editor/node_modules/.installed

.PHONY: run test test-editor test-wheel lint vsix wheel bench clean

run: vsix
	@scripts/show-examples.sh $(BIN)/exprls $(VSIX)

test: $(VENV) $(EXTENSION_MODULES)
	$(BIN)/pytest -n 2
	cd vscode-extension && PATH="$(CURDIR)/$(BIN):$$PATH" npm test

# Needs Chromium or Chrome, and a C++ compiler the first time.
test-editor: vsix $(EDITOR_TEST_MODULES)
	cd tests/editor && npm test

test-wheel: wheel
	$(BIN)/python scripts/try_wheel.py dist/exprls-*.whl

lint: $(VENV) $(EXTENSION_MODULES)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy scripts vscode-extension/python
	$(BIN)/lint-imports
	cd vscode-extension && npm run lint

vsix: wheel $(EXTENSION_MODULES)
	$(BIN)/python scripts/build_vsix.py dist/exprls-*.whl $(VSIX)

wheel: $(VENV)
	rm -f dist/exprls-*.whl
	$(PIP) wheel --no-deps --wheel-dir dist .

bench: $(VENV)
	$(PIP) install -e '.[bench]'
	$(BIN)/python -m compileall -q language server
	$(BIN)/python -m benchmarks

# Keeps the installed tools: .venv, node_modules and the cached code-server.
clean:
	rm -rf build dist vscode-extension/out
	rm -rf .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache
	find . \( -name .venv -o -name node_modules \) -prune -o -name __pycache__ -prune -exec rm -r {} +

$(BIN)/pip:
	$(or $(PYTHON),$(error exprls needs Python 3.11 or newer. Install it, or pass PYTHON=PATH)) -m venv .venv

$(VENV): pyproject.toml | $(BIN)/pip
	$(PIP) install -e '.[dev]'
	touch $@

%/node_modules/.installed: %/package-lock.json
	cd $* && npm ci
	touch $@
