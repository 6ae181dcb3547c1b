PYTHON ?= python3
DEVICE ?= cuda
BIN := .venv/bin
RUN := outputs/demo-$(shell date +%Y%m%d-%H%M%S)

.PHONY: install demo docs test test-gpu lint

install: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/prosact train output_dir=$(RUN)
	$(BIN)/prosact predict examples/sample.txt --segments --model $(RUN)/model -o $(RUN)/sample.jsonl
	$(BIN)/prosact predict examples/sample.txt -o $(RUN)/sample.html
	@echo "The run's report:                      $(RUN)/report.html"
	@echo "The sample, tagged by that model:      $(RUN)/sample.jsonl"
	@echo "The sample, by the pretrained model:   $(RUN)/sample.html"

docs: install
	$(BIN)/mkdocs build
	@echo "The manual:  site/index.html"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	$(BIN)/pytest -n 2 --dist loadfile

test-gpu: install
	$(BIN)/python -m benchmarks.gpu --device $(DEVICE)
