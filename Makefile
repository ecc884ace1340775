# Each target sets up what it needs in a virtual environment. `make test PYTHON=python3.13
# VENV=.venv-3.13` tries another Python.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILD_INPUTS := pyproject.toml setup.py $(wildcard graphstore/_kernels/*.p[xy][dx] graphstore/_kernels/*.h)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# Some tools start others by name: cython-lint starts pycodestyle.
WITH_BIN := PATH="$(abspath $(BIN)):$$PATH"

.PHONY: demo test test-networkx lint bench sanitize docs clean

demo: $(VENV)/installed
	@$(WITH_BIN) sh examples/demo.sh

test: $(VENV)/installed-test
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 $(ARGS)

# NetworkX's own tests of what its backend takes over, with graphstore as that backend.
test-networkx: $(VENV)/installed-test
	$(BIN)/python tests/networkx_backend/their_suite.py

lint: $(VENV)/installed-test $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(WITH_BIN) cython-lint graphstore/_kernels
	$(BIN)/lint-imports

bench: $(VENV)/installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

# The kernels' tests, on a copy that is built with bounds checks and AddressSanitizer (GCC, Linux).
sanitize: $(VENV)/installed-test
	rm -rf build/asan && mkdir -p build/asan
	tar -c --exclude='*.so' graphstore migrations tests LICENSE README.md pyproject.toml setup.py \
	  | tar -x -C build/asan
	cd build/asan && GRAPHSTORE_SANITIZE=1 GRAPHSTORE_REQUIRE_KERNELS=1 \
	  $(abspath $(BIN))/python setup.py --quiet build_ext --inplace
	cd build/asan && ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
	  LD_PRELOAD="$$(cc -print-file-name=libasan.so) $$(cc -print-file-name=libstdc++.so)" \
	  $(abspath $(BIN))/python -m pytest tests/algorithms tests/kernels tests/routing \
	  tests/storage/snapshots tests/storage/test_bulk.py --numprocesses=auto --maxprocesses=4

# The generated parts of the manual and the SQL of a new store, and then the site in build/site.
docs: $(VENV)/installed-docs
	$(BIN)/python -m docs.generate
	$(BIN)/mkdocs build --strict

clean:
	rm -rf $(VENV) build dist *.egg-info graphstore/_kernels/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(BUILD_INPUTS) | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

# An extra's packages are installed by name, so that the kernels are compiled only once.
$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/python -c "import sys, tomllib; \
	  extras = tomllib.load(sys.stdin.buffer)['project']['optional-dependencies']; \
	  print(*extras['$*'], sep='\n')" < pyproject.toml > $@.txt
	$(INSTALL) --requirement $@.txt
	@touch $@
