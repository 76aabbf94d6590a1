# Each target sets up its own virtual environment. Choose the interpreter with PYTHON=...
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv-dev
DEMO := .venv-demo
BENCH := .venv-bench
# An editable install compiles the kernels in place, so a change to one needs another install.
BUILT_FROM := pyproject.toml setup.py $(wildcard exactssg/kernels/*.py exactssg/kernels/*.pxd)

.PHONY: demo test test-quick lint proofs bench clean

define environment
	@test -n "$(PYTHON)" || { echo "exactssg needs Python 3.11 or later; name one with PYTHON=..."; exit 2; }
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --editable "$(1)"
	@touch $@
endef

$(DEMO)/ready: $(BUILT_FROM)
	$(call environment,.)

$(VENV)/ready: $(BUILT_FROM)
	$(call environment,.[dev])

$(BENCH)/ready: $(BUILT_FROM)
	$(call environment,.[bench])

demo: $(DEMO)/ready
	@mkdir -p build/demo
	$(DEMO)/bin/exactssg convert figure-3 -o build/demo/game.json
	$(DEMO)/bin/exactssg solve build/demo/game.json --algorithm decreasing-fixed-set \
		--trace build/demo/run.jsonl -o build/demo/solution.json
	$(DEMO)/bin/python -m proofs_check build/demo/game.json build/demo/solution.json
	$(DEMO)/bin/exactssg audit build/demo/game.json build/demo/run.jsonl --claim switch-set-inclusion
	$(DEMO)/bin/exactssg solve examples/haddad-monmege.prism --const N=20 \
		--property '<<walker>> Pmax=? [F "top"]' --certificate build/demo/certificate
	$(DEMO)/bin/python -m proofs_check examples/haddad-monmege.prism build/demo/certificate
	$(DEMO)/bin/exactssg lemmas --games 200 --seed 1

test: $(VENV)/ready
	$(VENV)/bin/python -m pytest --numprocesses auto --maxprocesses 4

# A sample of every package's tests, in under a minute. Give a test that takes seconds @pytest.mark.slow.
test-quick: $(VENV)/ready
	$(VENV)/bin/python -m pytest --numprocesses auto --maxprocesses 4 --quick --durations 5

lint: $(VENV)/ready
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

proofs:
	proofs_check/coq/build build/exactssg-verified

bench: $(BENCH)/ready
	$(BENCH)/bin/python -m benchmarks $(SECTIONS)

clean:
	rm -rf $(VENV) $(DEMO) $(BENCH) build dist *.egg-info exactssg/kernels/*.so
