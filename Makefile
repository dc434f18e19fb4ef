# Downloads go to .deps/. Every path here is relative, so the checkout may have spaces in its name.
CARGO ?= cargo
PYTHON := .deps/venv/bin/python

.PHONY: build run test lint setup scip clean
.NOTPARALLEL:

# target/release/eboost, with SCIP.
build: scip
	$(CARGO) build --release --features scip --target-dir target

run: build
	target/release/eboost solve examples/shared-negation.json

# The second run covers what a build without SCIP does in its place.
test: setup
	$(CARGO) test --workspace --all-features
	$(CARGO) test --package eboost-solvers

lint: scip
	scripts/need.sh lint
	$(CARGO) fmt --all --check
	$(CARGO) clippy --workspace --all-targets --all-features -- -D warnings
	$(CARGO) clippy --workspace --all-targets -- -D warnings
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy
	.deps/venv/bin/shellcheck .ci/run scripts/*.sh

# All that the tests need. After this, plain `cargo test --all-features` works too.
setup: scip
	scripts/need.sh test cbc abc

scip:
	@scripts/need.sh python
	@$(PYTHON) scripts/fetch_scip.py

clean:
	rm -rf target .deps .cargo/config.toml
