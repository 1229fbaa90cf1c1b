# Tools are installed on first use in .tools/, which git ignores. docs/jupyter.md lists the targets.

PYTHON ?= python3
WITH = $(if $(shell command -v $(PYTHON)),,$(error Python 3 is needed, and there is no `$(PYTHON)` on PATH))$(PYTHON) scripts/tools.py

.PHONY: lab notebooks test-notebooks

lab:
	@$(WITH) --warm jupyter jupyter lab --ServerApp.root_dir=. $(LAB_FLAGS) notebooks/00-quickstart.ipynb

notebooks:
	@$(WITH) jupyter python scripts/run_notebooks.py --refresh $(NB)

test-notebooks:
	@$(WITH) jupyter python scripts/run_notebooks.py $(NB)
