# Downloads go to .deps/. Every path here is relative, so the checkout may have spaces in its name.
PYTHON := .deps/venv/bin/python
TRIPLE = $(shell uname -m)-unknown-linux-gnu
FUZZ := --manifest-path fuzz/Cargo.toml
EGGLOG := --manifest-path bindings/egglog/Cargo.toml
BINDING := --manifest-path bindings/python/Cargo.toml
PACKAGE := CARGO_PROFILE_DEV_DEBUG=false cargo package --allow-dirty --target-dir target/crates \
	--config scripts/local-crates.toml

PREFIX ?= $(or $(prefix),$(HOME)/.local)
export PREFIX DESTDIR

.PHONY: build run egglog test python-test lint crates exactness bench egglog-bench egglog-compare slurm-test fuzz install uninstall dist setup scip clean
.NOTPARALLEL:

# target/release/eboost, with SCIP.
build: scip
	cargo build --release --features scip --target-dir target

run: build
	target/release/eboost solve examples/shared-negation.json

# target/release/eboost-egglog, which needs no solver.
egglog:
	cargo build $(EGGLOG) --release --target-dir target

# The second run has no SCIP built in. The third builds the fuzz targets and replays their inputs.
test: setup fuzz/Cargo.lock
	cargo test --workspace --all-features
	cargo test --package eboost-solvers
	cargo test $(FUZZ) --target-dir target
	cargo test $(EGGLOG) --target-dir target
	$(MAKE) python-test

# Tests a debug wheel, built from the sdist and installed in target/python/. ARGS go to pytest.
python-test: setup
	scripts/need.sh dist
	rm -rf target/python
	$(PYTHON) scripts/python_dist.py target/python --profile dev
	$(PYTHON) -m pip install --quiet --no-index --no-deps --target target/python target/python/*.whl
	PYTHONPATH="$$PWD/target/python" $(PYTHON) -m pytest $(ARGS)

lint: scip fuzz/Cargo.lock
	scripts/need.sh test lint
	cargo fmt --all --check
	cargo fmt $(FUZZ) --check
	cargo fmt $(EGGLOG) --check
	cargo fmt $(BINDING) --check
	cargo clippy --workspace --all-targets --all-features -- -D warnings
	cargo clippy --workspace --all-targets -- -D warnings
	cargo clippy $(FUZZ) --target-dir target --all-targets -- -D warnings
	cargo clippy $(EGGLOG) --target-dir target --all-targets -- -D warnings
	cargo clippy $(BINDING) --target-dir target -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --workspace --all-features --no-deps
	RUSTDOCFLAGS='-D warnings' cargo doc $(EGGLOG) --target-dir target --no-deps
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy
	.deps/venv/bin/shellcheck .ci/run scripts/*.sh solvers/src/external/*.sh \
		src/cli/commands/compile/bundle/run.sh src/cli/commands/compile/bundle/job.sbatch

# Packages each crate, and builds it from its package. ARGS go to `cargo package`.
crates:
	$(PACKAGE) --workspace --exclude eboost-testkit $(ARGS)
	$(PACKAGE) $(EGGLOG) $(ARGS)

# Holds all six solvers against enumeration, on more graphs than `make test` has time for.
exactness: setup
	EBOOST_GRAPHS=$(or $(GRAPHS),300) cargo test --all-features --test cli agrees_with_enumeration

# Without ARGS, it prints its help.
bench: scip
	$(if $(filter multipliers families,$(ARGS)),scripts/need.sh abc)
	cargo bench --bench compare --features scip,egg,tuning -- $(ARGS)

# PEER is a Python that has egglog 14.
egglog-bench: egglog
	$(or $(PEER),python3) bindings/egglog/benches/greedy_dag.py $(ARGS)

# Holds eboost-egglog against egglog on the programs of egglog's crates, and then times the two.
egglog-compare:
	cargo test $(EGGLOG) --release --target-dir target --test programs -- --ignored --nocapture
	cargo bench $(EGGLOG) --target-dir target --bench variants -- $(ARGS)

# Needs root.
slurm-test:
	scripts/need.sh slurm cbc test
	cargo build --target-dir target
	scripts/slurm-test.sh target/debug/eboost

# make fuzz [TARGETS="json map"] [SECONDS=600]
fuzz: fuzz/Cargo.lock
	scripts/need.sh fuzz
	scripts/fuzz.sh $(or $(SECONDS),600) $(TARGETS)

install: build
	@$(PYTHON) scripts/package.py $@ target/release/eboost

# The tarball in target/dist/, and the sdist and a manylinux wheel in target/dist/python/.
# Zig links both against glibc 2.28, that of RHEL 8, whichever this machine has.
dist: export CARGO_ZIGBUILD_PYTHON_PATH = $(CURDIR)/$(PYTHON)
dist: scip
	scripts/need.sh dist zig
	rm -rf target/dist
	.deps/venv/bin/cargo-zigbuild zigbuild --release --locked --features scip --target-dir target \
		--target $(TRIPLE).2.28
	$(PYTHON) scripts/package.py $@ target/$(TRIPLE)/release/eboost
	$(PYTHON) scripts/python_dist.py target/dist/python --release --zig --target $(TRIPLE) \
		--compatibility manylinux_2_28 --auditwheel check
	$(PYTHON) scripts/symbol_versions.py target/dist/*.tar.gz target/dist/python/*.whl

uninstall:
	@python3 scripts/package.py $@

# All that the tests need. After this, plain `cargo test --all-features` works too.
setup: scip
	scripts/need.sh test cbc abc

scip:
	@scripts/need.sh python
	@$(PYTHON) scripts/fetch_scip.py

# The fuzz targets get the workspace's versions, and so share its compiled dependencies.
fuzz/Cargo.lock: Cargo.lock
	cp Cargo.lock $@

clean:
	rm -rf target fuzz/target bindings/*/target .deps .cargo/config.toml
