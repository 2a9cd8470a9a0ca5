PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
MPIEXEC ?= $(BIN)/mpiexec
SOURCES := pyproject.toml setup.py $(shell find csrc -type f) $(wildcard mcmcpar/kernels/*.p[xy][dx])
# Not tests/fixtures, which are never rewritten.
C_FILES = $(shell find csrc examples tests/c benchmarks -name '*.[ch]' -not -path '*/.*')
# The launcher's own time-out, in seconds, for MPICH and Open MPI alike.
export MPIEXEC_TIMEOUT ?= 1200

.PHONY: demo quick test mutants lint clean

demo: $(VENV)/installed
	$(MPIEXEC) -n 2 $(BIN)/mcmcpar run jobs/ising-32.toml -o ising-32.h5 --overwrite

quick: $(VENV)/installed $(VENV)/with-test
	$(BIN)/python -m pytest -n 2 --ignore tests/statistical --ignore tests/system

mutants: $(VENV)/installed $(VENV)/with-test
	$(BIN)/python tests/scripts/mutate.py

test: $(VENV)/installed $(VENV)/with-test
	$(BIN)/python -m pytest -n 2 -m "not mpi"
	$(MPIEXEC) -n 2 $(BIN)/python -m mpi4py -m pytest -x --with-mpi -m mpi -p no:cacheprovider

lint: $(VENV)/installed $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)
	for file in $(filter %.c,$(C_FILES)); do \
	    $(CC) -std=gnu11 -O2 -fopenmp-simd -Wall -Wextra -Werror -Icsrc -Icsrc/include -c $$file -o /dev/null || exit; \
	done

$(VENV)/installed: $(SOURCES)
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[mpich]"
	touch $@

# The extra's requirements alone, so that the package is not built again.
$(VENV)/with-%: pyproject.toml | $(VENV)/installed
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))\
	['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/pip install --quiet --requirement $@.txt
	touch $@

clean:
	rm -rf $(VENV) build *.egg-info mcmcpar/include
	find mcmcpar -name '*.so' -delete
