PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

# The tests start many processes, and each would compile our sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow lint

demo: $(VENV)/installed-xlsx
	$(BIN)/rwa-bench bench --out results/demo

test: $(VENV)/installed-test
	$(BIN)/python -m pytest -q -n 2 -m "not slow" $(PYTEST_OPTIONS)

test-slow: $(VENV)/installed-test
	$(BIN)/python -m pytest -q -n 2 -m slow $(PYTEST_OPTIONS)

# mypy does not follow the package-dir table, so it checks a copy laid out as the package is installed.
lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R rwa_bench build/typed/ && cp -R heuristics instances models build/typed/rwa_bench/
	cd build/typed && "$(abspath $(BIN))/mypy" --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p rwa_bench

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
