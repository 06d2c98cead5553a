PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-quick test-player lint bench

run: $(VENV)/.has-app
	$(BIN)/kmviz $(ARGS)

# The tests already fill the cores, and the peers' idle threads would spin on them.
test: $(VENV)/.has-dev node_modules/.package-lock.json test-player
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
	$(BIN)/python -m pytest --numprocesses=2 --dist=worksteal $(SKIPPED) $(ARGS)

test-quick: SKIPPED := --ignore=tests/browser
test-quick: test

test-player:
	@if command -v node >/dev/null || [ -n "$$CI" ]; then node --test tests/player/*.test.js; \
	else echo "No Node.js: the player's unit tests are skipped."; fi

lint: $(VENV)/.has-dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	npx --no-install eslint .
	$(BIN)/python -m tools.player_types build/sent.d.ts
	npx --no-install tsc
	npx --no-install prettier --check --log-level=warn '{kmviz,tests}/**/*.{js,ts}'

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.engine $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "kmviz needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

# pip would make the bytecode on one core, and take half of its time for that. As in pip, a file
# that does not compile is no failure.
INSTALL = $(BIN)/python -m pip install --quiet --no-compile --editable
BYTECODE = $(BIN)/python -W ignore -m compileall -qq -j0 $(VENV)/lib || true

$(VENV)/.has-app: requirements.txt pyproject.toml | $(BIN)/python
	$(INSTALL) .
	$(BYTECODE)
	touch $@

$(VENV)/.has-%: requirements.txt pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]'
	$(BYTECODE)
	touch $@

# Only the JavaScript linters and the accessibility test need these packages.
node_modules/.package-lock.json: package.json
	@if command -v npm >/dev/null; then npm install --no-audit --no-fund && touch $@; \
	else echo "No npm: the accessibility test will be skipped."; fi
