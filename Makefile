PYTHON ?= python3
DATA ?= ../shared/data
BIN := .venv/bin
MODELS := services/trunkline/models
CORPORA := librispeech accented an4 commands prompts-en noise
export DATA
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test lint protos docs bench model second-pass spelling-model travel bank compound-models lock \
	dictation intents check-install check-image

demo: .venv/.with-test
	@$(BIN)/python -m scripts.demo build/demo

test: .venv/.with-test
	$(BIN)/pytest -q --numprocesses 2 --dist loadfile

lint: .venv/.with-dev .venv/.with-train
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/hadolint Dockerfile
	$(BIN)/python -m scripts.generate_protos --check
	$(BIN)/python -m scripts.generate_reference --check

protos: .venv/.with-dev
	$(BIN)/python -m scripts.generate_protos

docs: .venv/.with-dev
	$(BIN)/python -m scripts.generate_reference

# Versions that still fit are kept: LOCK=--upgrade takes the newest. PyTorch is left out, as its
# build depends on the machine. uv is installed alone, since a stale lock may not install.
lock: | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt uv
	$(BIN)/uv pip compile --quiet pyproject.toml --extra test --extra dev --universal \
		--python-version 3.11 --no-annotate --no-emit-package pip \
		--custom-compile-command "make lock" --output-file constraints.txt $(LOCK)

check-install: .venv/.with-dev .venv/.with-test
	$(BIN)/python -m scripts.check_install
	$(BIN)/python -m scripts.check_versions

# As root, with Debian's buildah, debootstrap, iproute2 and qemu-user-static.
check-image: .venv/.with-test
	$(BIN)/python -m scripts.check_image build/image

BENCHMARKS ?= real_calls accuracy resources lists builtin_cases spotting streaming voice_activity calls \
	ngrams language_models parsing few_examples many_slots slots bank reranking coupling \
	compounds replay barge_in conversation callers \
	birth_dates names hmm adaptation dictation failover capacity dialogs backchannels
bench: .venv/.with-test $(BIN)/helm
	$(BIN)/trunkline models pull
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit; done

# Needs Debian's flite, espeak-ng, festival and festvox-kdlpc16k.
model: build/synthetic/manifest.tsv build/synthetic-lines/manifest.tsv .venv/.with-train
	$(BIN)/trunkline acoustic train $(CORPORA:%=$(DATA)/speech/train/%/manifest.tsv) $< \
		--work build/training --out build/first-stages
	$(BIN)/python -m recipes.train_on_lines build/first-stages $(DATA)/speech/train \
		build/synthetic-lines/manifest.tsv build/training $(MODELS)/en

build/synthetic/manifest.tsv: recipes/synthesize_training_speech.py testkit/voices.py | .venv/.with-test
	$(BIN)/python -m recipes.synthesize_training_speech $(@D)

build/synthetic-lines/manifest.tsv: recipes/synthesize_training_speech.py testkit/voices.py | .venv/.with-test
	$(BIN)/python -m recipes.synthesize_training_speech --lines $(@D)

# After `model`, since it is fitted on what that hears. Needs Debian's flite.
second-pass: .venv/.with-test
	$(BIN)/python -m recipes.second_pass build/second-pass

# Run it again after `make model`.
dictation: .venv/.with-test .venv/.with-train
	rm -f build/dictation-cases.json
	$(BIN)/python -m recipes.dictation $(DATA) build/dictation-cases.json

intents: .venv/.with-test
	$(BIN)/python -m recipes.travel_corpus build/travel-examples
	$(BIN)/python -m recipes.bank_corpus $(DATA) build/bank
	$(BIN)/python -m recipes.intents build/travel-examples build/bank

spelling-model: .venv/.with-train
	$(BIN)/python -m trunkline.training.letter_to_sound $(MODELS)/spelling-en

# Tuning the policy needs Debian's flite.
travel: .venv/.with-test
	$(BIN)/python -m recipes.travel_lists
	$(BIN)/python -m recipes.travel_corpus build/travel-examples
	$(BIN)/trunkline app train travel --examples build/travel-examples
	$(BIN)/python -m benchmarks.reranking --tune

bank: .venv/.with-test
	$(BIN)/python -m recipes.bank_corpus $(DATA) build/bank
	$(BIN)/trunkline app train bank --examples build/bank

compound-models: build/estonian.txt .venv/.with-test
	$(BIN)/trunkline compound train $< --min-count 3 --out $(MODELS)/compounds-et
	$(BIN)/trunkline compound train $(DATA)/text/compounds-fi/train.txt --out $(MODELS)/compounds-fi

# EstNLTK is GPL, so it has an environment of its own and is never a dependency.
build/estonian.txt: recipes/mark_estonian.py
	$(PYTHON) -m venv build/estnltk
	build/estnltk/bin/pip install --quiet estnltk==1.7.5
	build/estnltk/bin/python -I $< $(DATA)/text/text-et-laws/paragraphs.txt.gz $@

# The one on the PATH, or else conda-forge's.
$(BIN)/helm: | $(BIN)/pip
	@if found=$$(command -v helm); then \
		ln -sf "$$found" $@; \
	elif command -v micromamba >/dev/null; then \
		micromamba create --quiet --yes --prefix "$(CURDIR)/.venv/helm" --override-channels \
			--channel conda-forge kubernetes-helm=4.2.0 && ln -sf ../helm/bin/helm $@; \
	else \
		echo "Put Helm on the PATH, or micromamba, which fetches it from conda-forge." >&2; exit 1; \
	fi

.PRECIOUS: .venv/.with-%
.venv/.with-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[$*]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Trunkline needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
