# Each target makes its own virtual environment, and installs again only when pyproject.toml or the kernel changes.
PYTHON ?= python3
DEMO := .venv-demo/bin
DEV := .venv/bin
INSTALLED_FROM := pyproject.toml hatch_build.py $(wildcard tabspec/kernel/*.[ch])

.PHONY: demo test lint generate benchmarks

demo: $(DEMO)/installed
	$(DEMO)/tabspec render specs/diamonds.yaml -o out/diamonds.png --scale 2

test: $(DEV)/installed
	PYTHONDONTWRITEBYTECODE= $(DEV)/pytest -q -n auto --dist loadfile --no-loadscope-reorder

lint: $(DEV)/installed
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/clang-format --dry-run --Werror tabspec/kernel/*.[ch]
	$(DEV)/mypy
	$(DEV)/lint-imports

generate: $(DEV)/installed
	$(DEV)/python scripts/generate.py --pictures

benchmarks: $(DEV)/installed
	set -e; for script in $$(grep -l __main__ benchmarks/*.py); do $(DEV)/python $$script; done

$(DEMO)/installed: $(INSTALLED_FROM)
	$(PYTHON) -m venv .venv-demo
	$(DEMO)/pip install -q -e ".[examples]"
	touch $@

$(DEV)/installed: $(INSTALLED_FROM)
	$(PYTHON) -m venv .venv
	$(DEV)/pip install -q -e ".[dev]"
	touch $@
