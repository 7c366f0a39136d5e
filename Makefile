# Every Python target first sets up .venv from the pinned requirements.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
READY := .venv/.installed

# The matrices are small, so processes make better use of the cores than BLAS threads.
export OPENBLAS_NUM_THREADS := 1
# The tests start Python hundreds of times, so it must be able to cache its bytecode.
unexport PYTHONDONTWRITEBYTECODE
export PATH := $(BIN):$(PATH)

.PHONY: book preview pdf test lint-scripts record lab benchmark lock clean

book: $(READY) ## Execute the chapters and build _build/html
	"$(BIN)/jupyter-book" build . --all --warningiserror --keep-going

preview: $(READY) ## Build _build/preview from the stored outputs, running nothing
	"$(BIN)/slate" preview

pdf: $(READY) ## Typeset the stored outputs as _build/slate.pdf; this alone needs TeX
	"$(BIN)/slate" pdf -o _build/slate.pdf

test: $(READY) ## Lint, check types, run the tests and compare every stored output
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/pytest" -n 2 --dist loadscope -ra \
		--nbval --nbval-current-env --nbval-sanitize-with tests/nbval.cfg chapters tests slate

lint-scripts: ## Lint the JavaScript; this alone needs Node.js
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings

record: $(READY) ## Refresh the stored outputs, of CHAPTERS="wald far" or of all
	"$(BIN)/python" -m slate.publishing.record $(CHAPTERS)
	"$(BIN)/python" -m slate.publishing.record --numbers

lab: $(READY) ## Open the chapters in JupyterLab
	"$(BIN)/jupyter" lab --notebook-dir chapters

benchmark: $(READY) ## Time the library against its peers, which get their own environment
	"$(BIN)/uv" venv --quiet --allow-existing --python .venv .venv-peers
	"$(BIN)/uv" pip install --quiet --compile-bytecode --python .venv-peers --constraint requirements.txt \
		--editable ".[run]" --requirement tests/benchmarks/requirements.txt
	.venv-peers/bin/python tests/benchmarks/report.py --builder "$(BIN)/jupyter-book"

lock: $(READY) ## Pin whatever pyproject.toml newly asks for
	"$(BIN)/uv" pip compile --quiet pyproject.toml --all-extras --universal \
		--python-version 3.11 --no-annotate --no-header --output-file requirements.txt

clean:
	rm -rf _build dist

# uv installs several times faster than pip, but does not read pip's configuration.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Slate needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install --quiet --constraint requirements.txt uv
	"$(BIN)/uv" pip install --quiet --compile-bytecode --python .venv --requirement requirements.txt --editable . \
		|| "$(BIN)/python" -m pip install --quiet --requirement requirements.txt --editable .
	touch $@
