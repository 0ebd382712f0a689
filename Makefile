PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt
BUILD := $(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going --quiet
ENVIRONMENT := .venv/.installed
# pip is silent, and all that it printed is shown if it fails.
install = log=$$($(PIP) --editable ".[$(1)]" 2>&1) || { printf '%s\n' "$$log"; exit 1; }
EXTRAS := book,marking,slides,test

# The matrices are small, so threads inside NumPy only compete with the parallel tests.
export OMP_NUM_THREADS ?= 1

.PHONY: book test quick lint lab slides pdf bench notebooks clean

book: $(ENVIRONMENT)  ## Build the website in _build/html, running the chapters that have changed
	@$(BUILD)

test: book  ## Test the package, the notebooks' stored outputs and the website
	$(BIN)/pytest --nbval --nbval-current-env --numprocesses auto --dist loadscope

quick: lint  ## Check style and types, and run the tests that are not marked slow; builds nothing
	$(BIN)/pytest src tests -m "not slow" --quiet --numprocesses auto --dist loadscope

lint: $(ENVIRONMENT)  ## Check style, types and the workflows
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

lab: $(ENVIRONMENT)  ## Open the chapters in JupyterLab
	$(BIN)/jupyter lab notebooks $(if $(filter 0,$(shell id -u)),--allow-root)

slides: $(ENVIRONMENT)  ## Write a PowerPoint deck for each chapter into _build/slides
	PYTHONPATH=book/_ext $(BIN)/python -m sarampo_book.slides _build/slides

pdf: book  ## Build _build/latex/sarampo.pdf (needs TeX: see book/publishing.md)
	$(BUILD) --builder latex
	$(MAKE) -C _build/latex LATEXMKOPTS="-interaction=nonstopmode -halt-on-error -silent"

bench: $(ENVIRONMENT)  ## Measure speed beside the peers
	@$(call install,bench)
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m benchmarks

notebooks: $(ENVIRONMENT)  ## Run the chapters again and store their outputs in place
	TQDM_DISABLE=1 $(BIN)/jupyter nbconvert --to notebook --execute --inplace \
		--ExecutePreprocessor.record_timing=False \
		--Exporter.preprocessors=nbconvert.preprocessors.CoalesceStreamsPreprocessor \
		notebooks/*.ipynb
	PYTHONPATH=book/_ext $(BIN)/python -W ignore -m sarampo_book.works notebooks/*.ipynb

clean:  ## Remove what was built
	rm -rf _build

$(ENVIRONMENT): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Sarampo needs Python 3.11 or later. Name one: make PYTHON=python3.12"; exit 1; }
	@echo "Installing the pinned packages into .venv, which takes a few minutes"
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(call install,$(EXTRAS))
	@touch $@
