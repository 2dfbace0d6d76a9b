# `make demo` and `make test` need Python 3.11 or later, make and a C compiler. Everything goes into .venv.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
export UV_COMPILE_BYTECODE ?= 1
COMPILED := $(shell find alb_ext -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi' -o -name '*.h')
CORE_TESTS := tests/alb_ext/model tests/alb_ext/solvers
PIP := $(BIN)/uv pip install --quiet --python $(BIN)/python --constraint requirements.lock

.PHONY: demo build test figures audit reading lint sanitize fuzz installs wheels windows docs slurm rays old-sqlite aws hosts lock clean

demo: build
	$(BIN)/alb study demo --out results/demo

build: .venv/.built

test: build .venv/.test-tools
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

# The solver's claims against an exact model, and the studies' promises, on one seeded case after another.
AUDIT_SECONDS ?= 3600
audit: build .venv/.test-tools
	$(BIN)/python -m tests.audit $(AUDIT_SECONDS) & solver=$$!; \
		$(BIN)/python -m tests.study_audit $(AUDIT_SECONDS); studies=$$?; wait $$solver && exit $$studies

# The reader, on so many files that hold a known line, each written in a random ordinary way.
FILES ?= 100000
reading: build .venv/.test-tools
	$(BIN)/python -m tests.ordinary_files $(FILES)

lint: .venv/.test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	tsc --project alb_app/editor/tsconfig.json
	$(BIN)/cython-lint $(filter-out %.h,$(COMPILED))

# The core's tests on a copy built with bounds checks, and with the address and undefined-behaviour sanitizers (GCC).
sanitize: .venv/.test-tools
	mkdir -p build/checked
	tar --create --exclude='*.so' --exclude=__pycache__ alb_ext alb_ray alb_app tests setup.py pyproject.toml README.md \
		LICENSE | tar --extract --directory build/checked
	cd build/checked && ALB_SANITIZE=1 ../../$(BIN)/python setup.py --quiet build_ext --inplace
	cd build/checked && ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		../../$(BIN)/python -m pytest --numprocesses 2 --capture=sys $(CORE_TESTS)

fuzz: build .venv/.test-tools
	$(BIN)/python -m tests.fuzzing 180

installs: .venv/.test-tools
	.ci/installs sdist sdist-wheel git

# These two need micromamba. `windows` also needs root and strace, as those below do.
wheels: .venv/.wheels-tools
	tests/outside/wheels linux windows

windows: .venv/.wheels-tools
	tests/outside/wheels windows
	tests/outside/windows

# The manual as a site, in site/.
docs: build .venv/.docs-tools
	$(BIN)/python docs/make_reference.py
	$(BIN)/python docs/make_combinations.py
	$(BIN)/mkdocs build --strict

# Measures the manual's figures again, and writes its tables. ONLY=flow.py keeps to one script.
figures: build .venv/.benchmark-tools
	$(BIN)/python benchmarks/pages.py $(ONLY)

# The first four need root, for a network namespace with no route out, and strace or iproute2. Slurm needs slurm-wlm.
slurm: build .venv/.test-tools
	tests/outside/isolated tests/outside/slurm

rays: build .venv/.test-tools
	tests/outside/rays 2.53.0 2.57.1 2.61.0

aws: build .venv/.test-tools
	tests/outside/isolated $(BIN)/pytest tests/outside/aws.py

hosts: build .venv/.test-tools
	unshare --net --pid --fork --kill-child --mount-proc $(BIN)/pytest tests/outside/hosts.py $(ONLY)

old-sqlite: build .venv/.test-tools
	tests/outside/old-sqlite

lock: .venv/.test-tools
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra test --extra cluster --extra docs --extra wheels --output-file requirements.lock pyproject.toml

clean:
	rm -rf build dist *.egg-info .venv/.built
	find alb_ext -name '*.so' -delete

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

.venv/.installed: pyproject.toml requirements.lock | $(BIN)/uv
	$(PIP) --upgrade setuptools Cython
	ALB_COMPILE=0 $(PIP) --no-build-isolation --editable .
	touch $@

.venv/.built: setup.py $(COMPILED) .venv/.installed
	$(BIN)/python setup.py --quiet build_ext --inplace
	$(BIN)/python -m compileall -q alb_ext alb_ray alb_app
	touch $@

.venv/.%-tools: .venv/.installed
	ALB_COMPILE=0 $(PIP) --no-build-isolation --editable '.[$*]'
	touch $@
