# Every target makes .venv if need be, and writes only files that git ignores.
PYTHON ?= python3
BIN := .venv/bin
PY := $(BIN)/python

.PHONY: demo test test-slow lint bench oldest verification

demo: .venv/installed
	@sh .ci/system-packages $(PY) gmsh
	$(BIN)/seepflow run seepflow/examples/tunnel-shaft.toml --out out/tunnel-shaft
	$(BIN)/seepflow run seepflow/examples/tunnel-shaft-dewatered.toml --out out/tunnel-shaft-dewatered
	$(BIN)/seepflow run seepflow/examples/zoned-dam.toml --out out/zoned-dam

test: .venv/installed-dev
	@sh .ci/system-packages $(PY) gmsh chromium
	$(PY) -m pytest -q -n auto --maxprocesses 4 --dist worksteal -m "not slow"

test-slow: .venv/installed-dev
	@sh .ci/system-packages $(PY) gmsh chromium
	$(PY) -m pytest -q -n auto --maxprocesses 4 --dist worksteal -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --check

bench: .venv/installed
	@sh .ci/system-packages $(PY) gmsh
	$(PY) benchmarks/peers.py
	$(PY) benchmarks/scaling.py
	$(PY) benchmarks/two_workers.py
	$(PY) benchmarks/bare_limits.py

# Run three examples on the oldest release of each library that pyproject.toml allows.
oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .venv-oldest/pins.txt
	.venv-oldest/bin/python -m pip install --quiet --disable-pip-version-check -c .venv-oldest/pins.txt .
	@sh .ci/system-packages .venv-oldest/bin/python gmsh
	.venv-oldest/bin/seepflow schema > .venv-oldest/schema.json
	for case in tunnel-shaft-dewatered zoned-dam nailed-cut; do \
	  .venv-oldest/bin/seepflow run seepflow/examples/$$case.toml --strict --out out/oldest/$$case || exit; \
	done

# The one target that changes tracked files: the pages of docs/ that are generated.
verification: .venv/installed
	@sh .ci/system-packages $(PY) gmsh
	$(PY) docs/keys.py
	$(PY) docs/notices.py
	$(PY) cases/verify.py --write

$(PY):
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'seepflow needs Python 3.11 or later: try make PYTHON=python3.11')"
	@sh .ci/system-packages $(PYTHON) venv
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(PY)
	$(PY) -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(PY)
	$(PY) -m pip install --quiet --disable-pip-version-check --editable ".[cad,cluster,dev]"
	@touch $@ .venv/installed
