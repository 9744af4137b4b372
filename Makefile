PYTHON ?= python3
PORT ?= 8000
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: install run test check wheel lowest bench fuzz mutation lock

install: .venv/installed

.venv/installed: pyproject.toml requirements.lock
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or newer is needed: make PYTHON=python3.11')"
	@echo "Setting up .venv, which takes a minute or two the first time ..."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

run: install
	$(BIN)/measnet-pt demo --port $(PORT)

test: install
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(TESTS)

check: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m tests.windows_types
	$(BIN)/lint-imports --no-logo

# Builds dist/*.whl, installs it in a clean environment, and tries its three commands there.
wheel: install
	$(BIN)/python -m tests.clean_install $(FROM)

# The same with every dependency at its lower bound, which needs Python 3.11 or 3.12.
lowest: install
	$(BIN)/python -m tests.clean_install --lowest

fuzz: install
	$(BIN)/python -m tests.fuzz 120
	$(BIN)/python -m tests.api_fuzz

# Takes hours for all of the code. PATHS=calibration/air.py narrows it: see docs/mutation.md.
mutation: install
	$(BIN)/python -m tests.mutation $(PATHS) $(OPTIONS)

# brightwind has many dependencies, so it gets an environment of its own.
.venv/brightwind/installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet brightwind==2.7.0
	@touch $@

# A missed target does not stop the benchmarks after it.
bench: install .venv/brightwind/installed
	@for each in evaluation command_line tunnel agent "field .venv/brightwind" rotor readers pdf exports orders site; do \
	  $(BIN)/python -m tests.benchmarks.$$each || missed=1; \
	done; exit $${missed:-0}

# After a change to the dependencies. Needs uv.
lock:
	uv export --quiet --all-extras --no-emit-project --no-header --output-file requirements.lock
