# make        build build/release/hebbline
# make demo   build, then show the main job as tables and figures
# make test   build and run every test
# make lint   check format, static analysis and types
# make sanitize   run the tests under the address and undefined-behaviour sanitizers
# make bench  time every workload beside its peers; BENCH="W1 --peer Numba" picks some
# make validate  run the statistical checks in validation/, which are too slow for every change
# make crosscheck  compare weights with those of NEST and Brian2
# make figures  redraw docs/figures and rewrite the scorecard and the leaderboard
# make fuzz   fuzz every parser for FUZZ_SECONDS (30) each
# make wheel  build a Python wheel with its libraries, and a source archive, in dist/
# make check-installation   install in every way, outside the checkout, and run each copy
# make check-portability    build with other compilers and for ARM; CHECKS="clang arm" picks some
# Each first installs the packages that it lacks. PACKAGES=debian, conda or none says from where.

JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
VENV ?= build/venv
CMAKE_FLAGS ?=
export JOBS

goals := $(filter-out clean,$(or $(MAKECMDGOALS),build))
purposes := build $(if $(filter-out build demo,$(goals)),python test)
ifndef PACKAGES
PACKAGES := $(if $(filter no,$(INSTALL_PACKAGES)),none,$(shell sh scripts/choose-packages $(purposes)))
endif
ifeq ($(filter debian conda none,$(PACKAGES)),)
$(error PACKAGES cannot be '$(PACKAGES)'. Choose from: debian, conda, none)
endif

HEBBLINE := build/release/hebbline
install := $(if $(filter debian,$(PACKAGES)),@sh scripts/install-packages,@:)
configure := cmake --preset release --log-level=WARNING $(CMAKE_FLAGS)
compile := cmake --build --preset release --parallel $(JOBS)
pytest := $(VENV)/bin/python -m pytest -q --numprocesses $(JOBS)
with_python := -DHEBBLINE_PYTHON=ON -DPython_EXECUTABLE="$(abspath $(VENV))/bin/python"
# With the compiler and flags of build/release, pip's builds find the library in ccache.
like_release := CXX="$${CXX:-c++}" CMAKE_ARGS="$(CMAKE_FLAGS)" CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS)
cpp_folders := $(wildcard bench cli examples include python src tests)
typed_python = $(shell find $(wildcard bench examples python scripts validation) -name '*.py' -o -name '*.pyi')

.PHONY: build demo test lint sanitize validate bench crosscheck figures fuzz wheel format clean
.PHONY: check-installation check-portability in-conda
.NOTPARALLEL:
.DEFAULT_GOAL := build

clean:
	rm -rf build

ifeq ($(PACKAGES),conda)

$(goals): in-conda
	@:

# What was configured for other compilers, libraries or Python cannot be kept.
in-conda:
	@cmp -s environment.yml build/conda/.made-from || rm -rf build/release build/sanitize build/*venv
	@scripts/conda-environment build/conda $(MAKE) --no-print-directory $(goals) \
	  PACKAGES=none VENV_FLAGS=--system-site-packages

else

build:
	$(install) build
	$(install) draw mpi || echo "Going on without MPI or the Liberation fonts."
	$(configure)
	$(compile)

demo: build
	@mkdir -p build/demo
	@printf '\nWhat theta bursts would do in the cultures of Wang et al. (2005)\n\n'
	$(HEBBLINE) predict --data wang2005_hc --protocol tbs
	@printf '\nA timing window in CA1, forecast with its interval\n\n'
	$(HEBBLINE) predict examples/forecast.toml -o build/demo/forecast.csv --plot build/demo/forecast.png
	@printf '\nThe spike-timing window under every rule\n\n'
	$(HEBBLINE) run examples/timing_window.toml -o build/demo/timing_window.csv --plot build/demo/timing_window.png
	$(HEBBLINE) run examples/timing_window.toml --sweep lag_ms=-10,10 --quiet
	@printf '\nThe preferred frequency of Kumar & Mehta (2011)\n\n'
	$(HEBBLINE) run examples/preferred_frequency.toml -o build/demo/preferred_frequency.csv --plot build/demo/preferred_frequency.png
	$(HEBBLINE) run examples/preferred_frequency.toml --sweep rate_hz=2,10,15,20,30,50,100,150
	@printf '\nThe figures and the full tables are in build/demo:\n'
	@ls build/demo/*

test: $(VENV)/.requirements
	$(install) build test
	$(install) draw mpi browse || echo "Going on without MPI, Chromium or the Liberation fonts."
	$(configure) -DHEBBLINE_TESTS=ON $(with_python)
	$(compile) --target all engine_tests unit_tests
	build/release/engine_tests --gtest_brief=1
	build/release/unit_tests --gtest_brief=1
	$(pytest) tests

lint: $(VENV)/.requirements
	$(install) build mpi test lint
	$(configure) -DHEBBLINE_TESTS=ON $(with_python)
	@clang-format --dry-run --Werror $$(find $(cpp_folders) -name '*.[ch]pp')
	@$(VENV)/bin/python scripts/tidy.py build/release $$(find $(cpp_folders) -name '*.cpp')
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/ruff check .
	$(VENV)/bin/mypy --strict --ignore-missing-imports $(typed_python)

sanitize: export LSAN_OPTIONS = suppressions=$(CURDIR)/tests/leaks.supp:print_suppressions=0
sanitize: $(VENV)/.requirements
	$(install) build draw mpi test
	cmake --preset sanitize --log-level=WARNING -DHEBBLINE_TESTS=ON
	cmake --build --preset sanitize --parallel $(JOBS) --target all engine_tests unit_tests
	build/sanitize/engine_tests --gtest_brief=1
	build/sanitize/unit_tests --gtest_brief=1
	HEBBLINE_BINARY=$(CURDIR)/build/sanitize/hebbline ASAN_OPTIONS=exitcode=70 UBSAN_OPTIONS=exitcode=70 \
	  $(pytest) -m 'not unsanitized' tests/cli

validate: build $(VENV)/.requirements
	@failed=; for script in $(filter-out validation/_%,$(wildcard validation/*.py)); do \
	  echo "== $$script"; \
	  HEBBLINE_BINARY=$(CURDIR)/$(HEBBLINE) $(VENV)/bin/python $$script || failed="$$failed $$script"; \
	done; test -z "$$failed" || { echo "Failed:$$failed"; exit 1; }

bench: build
	$(install) python bench
	test -x build/bench-venv/bin/pip || python3 -m venv build/bench-venv
	build/bench-venv/bin/pip install --quiet --disable-pip-version-check -r bench/requirements.txt
	build/bench-venv/bin/python bench/run.py $(BENCH)

crosscheck: build build/crosscheck-venv/.requirements
	build/crosscheck-venv/bin/python -m pytest -q crosscheck

build/crosscheck-venv/.requirements: crosscheck/requirements.txt
	$(install) python
	test -x $(@D)/bin/pip || python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

figures: build $(VENV)/.requirements
	$(VENV)/bin/python scripts/regenerate_docs.py $(HEBBLINE)
	$(VENV)/bin/python scripts/leaderboard.py $(HEBBLINE)

fuzz:
	$(install) build fuzz
	scripts/fuzz.sh

wheel: $(VENV)/.requirements
	$(install) build python
	rm -rf build/bare-wheel dist/hebbline-*
	$(like_release) $(VENV)/bin/python -m build --no-isolation --sdist --wheel --outdir build/bare-wheel
	PATH="$(abspath $(VENV))/bin:$$PATH" auditwheel repair --wheel-dir dist build/bare-wheel/*.whl
	mv build/bare-wheel/*.tar.gz dist

check-installation: build wheel
	$(install) installation
	$(like_release) scripts/check-installation.sh

check-portability: $(VENV)/.requirements
	PYTHON="$(abspath $(VENV))/bin/python" scripts/check-portability.sh $(CHECKS)

format: $(VENV)/.requirements
	$(install) lint
	@clang-format -i $$(find $(cpp_folders) -name '*.[ch]pp')
	$(VENV)/bin/ruff format .

$(VENV)/.requirements: requirements-dev.txt
	$(install) python
	test -x $(VENV)/bin/pip || python3 -m venv $(VENV_FLAGS) $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

endif
