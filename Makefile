PYTHON ?= python3
BIN := .venv/bin
# Without cached bytecode, each of a site's processes would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test acceptance faults lint timings pin texts catalogues

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "VLTS needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

demo: install
	@exec $(BIN)/vlts demo $(ARGS)

test: install
	$(BIN)/pytest -n 2 --dist loadgroup --ignore tests/faults --ignore tests/acceptance $(ARGS)

# Installs the wheel, sets up an empty site, and opens every page as each role.
acceptance: install
	$(BIN)/pytest tests/acceptance $(ARGS)

# Kills real processes. Needs Debian's postgresql-15 and Chromium.
faults: install
	$(BIN)/pytest tests/faults $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	PYTHONWARNINGS="ignore:Got an error checking a consistent migration history" \
		$(BIN)/vlts makemigrations --check --dry-run

timings: install
	$(BIN)/python -m tests.benchmarks.demo_timings

# Gathers the texts to translate. Needs GNU gettext, as does the next.
LOCALE ?= hi
texts: install
	for domain in django djangojs; do \
		$(BIN)/vlts makemessages --locale $(LOCALE) --domain $$domain --no-location --no-wrap \
			--no-obsolete --ignore tests --ignore 'vlts-*' --ignore dist || exit; \
	done

catalogues:
	for po in vlts/locale/*/LC_MESSAGES/*.po; do \
		msgattrib --translated --no-fuzzy --no-wrap --output-file $$po $$po && \
		msgfmt --check-format --output-file $${po%.po}.mo $$po || exit; \
	done

# Run it after changing the dependencies in pyproject.toml.
pin: install
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip freeze --exclude-editable > requirements.txt
