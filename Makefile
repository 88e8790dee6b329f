# Each target first puts what it needs into .venv, from the pins. uv does that if it is installed.
PYTHON ?= python3
PY = .venv/bin/python
READY = .venv/ready
BOOK = .venv/bin/jupyter-book build . --warningiserror --keep-going
PIN = .venv/bin/uv pip compile pyproject.toml --universal --python-version 3.11.0 --no-annotate \
	--custom-compile-command "make pins" --quiet
# The work is many small array operations, which extra threads only slow down.
export OPENBLAS_NUM_THREADS = 1
# Installing skips the compiling, so Python must be free to keep what it compiles on first use.
unexport PYTHONDONTWRITEBYTECODE

ifeq ($(shell command -v uv),)
CREATE = $(PYTHON) -m venv .venv
INSTALL = $(PY) -m pip install --quiet --no-deps --no-compile
else
CREATE = uv venv --quiet --seed --allow-existing --python "$$(command -v $(PYTHON))" .venv
INSTALL = uv pip install --quiet --no-deps --python $(PY)
endif

.PHONY: book pdf test test-site lint data lab student teaching refresh results check-results pins clean

book: .venv/book-ready
	$(BOOK)

# The second build adds the link to the PDF.
pdf: $(READY) book
	$(PY) -m tools.pdf
	$(BOOK)

test: $(READY)
	$(PY) -m pytest -n 2

test-site: $(READY)
	$(PY) -m pytest -n 2 --dist load $(wildcard tests/site/test_*.py)

lint: $(READY)
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	.venv/bin/lint-imports

data: .venv/book-ready
	$(PY) -m studies.download $(if $(URL),--url $(URL))

lab: $(READY)
	$(PY) -m jupyterlab --notebook-dir . chapters/index.ipynb

student: .venv/book-ready
	$(PY) -m tools.student student

teaching: $(READY)
	$(PY) -m tools.teaching teaching $(if $(WEEKS),--weeks $(WEEKS)) $(if $(STUDENTS),--students $(STUDENTS))

refresh: $(READY)
	$(PY) -m tools.refresh

results: $(READY)
	$(PY) -m studies

check-results: $(READY)
	$(PY) -m studies --check $(if $(STRICT),--strict)

pins: $(READY)
	$(PIN) --extra grid --group dev -o requirements.txt $(if $(UPGRADE),--upgrade)
	$(PIN) --group book --constraints requirements.txt -o requirements-book.txt
	echo "-e ." | tee -a requirements.txt >> requirements-book.txt

clean:
	rm -rf _build

.venv/book-ready: requirements-book.txt pyproject.toml
	$(CREATE)
	$(INSTALL) -r requirements-book.txt
	touch $@

.venv/ready: requirements.txt pyproject.toml
	$(CREATE)
	$(INSTALL) -r requirements.txt
	touch $@ .venv/book-ready
