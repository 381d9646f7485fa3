# `make demo` and `make test` set up what they need in .venv. They need Python 3.11 or later.
PYTHON ?= python3
# `make test TESTS=all` also runs the slow tests, which tests/slow.py lists.
TESTS = quick
BIN := .venv/bin
DEMO := $(BIN)/flora-store --store build/demo

.PHONY: demo test lint clean

demo: .venv/installed
	@rm -rf build/demo
	$(DEMO) sync examples/library.ttl examples/encyclopedia.ttl --merge
	@echo
	$(DEMO) query --ready links
	@echo
	$(DEMO) query --ready relations
	@echo
	$(DEMO) explain http://library.example.org/author/9
	@echo
	@head -1 examples/question.rq
	$(DEMO) query --merged --file examples/question.rq

test: .venv/installed-dev
	$(if $(filter quick all,$(TESTS)),,$(error TESTS is quick or all, and not '$(TESTS)'))
	$(BIN)/python -m pytest $(if $(filter quick,$(TESTS)),-m 'not slow')

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

clean:
	rm -rf .venv build dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "flora-store needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12 $(MAKECMDGOALS)"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q flora_store plugins
	@touch $@

# torch comes first, so that sentence-transformers finds the release that the tests are known to pass with.
.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check torch==2.13.0
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev,embeddings,dask]'
	@$(BIN)/python -m compileall -q flora_store plugins
	@touch $@ .venv/installed
