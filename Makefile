PYTHON ?= python3
BIN := .venv/bin
MODULE := outputs/_native.abi3.so
RUST_SOURCES := $(shell find encoder -name target -prune -o \( -name '*.rs' -o -name Cargo.toml \) -print)
# Twice the cores, as many tests wait for a real node.
PARALLEL := --numprocesses $(shell expr 2 \* $$(nproc)) --maxprocesses 8
# Cargo's profile for what is cross-built: see encoder/Cargo.toml.
PROFILE := release
NATIVE = $(shell dpkg --print-architecture)
# For `deb`: amd64 or arm64.
ARCH = $(NATIVE)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' pyproject.toml)
# Where `test-home-assistant` installs it, with the newer Python that it needs.
HOME_ASSISTANT ?= $(CURDIR)/build/home-assistant
ELF2UF2_VERSION := 2.2.0
ELF2UF2 := firmware/target/elf2uf2-rs-$(ELF2UF2_VERSION)/bin/elf2uf2-rs

AARCH64 := aarch64-unknown-linux-gnu
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER := aarch64-linux-gnu-gcc
export CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER := x86_64-linux-gnu-gcc
ifneq ($(shell uname -m),aarch64)
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER := qemu-aarch64-static -cpu cortex-a53 -L /usr/aarch64-linux-gnu
endif

# Rust comes from the PATH or rustup's usual place. A machine with none of 1.85 or later gets its own in .rust.
export PATH := $(PATH):$(HOME)/.cargo/bin
ifeq ($(shell PATH="$(PATH)" sh -c 'cargo --version' 2>/dev/null | awk -F '[ .]' '$$3 >= 85'),)
RUST := .rust/cargo/bin/cargo
export CARGO_HOME := $(CURDIR)/.rust/cargo
export RUSTUP_HOME := $(CURDIR)/.rust/rustup
export PATH := $(CARGO_HOME)/bin:$(PATH)
endif

.PHONY: run build firmware wheels deb dist test test-system test-venue test-package test-dist test-rdm test-home-assistant test-aarch64 fuzz lint bench reference clean

run: build  ## the default node, or `make run FILE=node.toml`
	@$(BIN)/pixelnode run $(FILE)

build: $(MODULE)

firmware: | $(RUST) $(ELF2UF2)  ## for the Raspberry Pi Pico: see docs/reference/bridge.md
	firmware/cargo-pico build --quiet --release
	mkdir -p dist
	$(ELF2UF2) firmware/target/thumbv6m-none-eabi/release/pixelnode-bridge dist/pixelnode-bridge.uf2
	@echo "Hold BOOTSEL while you plug the Pico in, and run: sudo $(BIN)/pixelnode flash"

wheels: wheel-arm64  ## for a 64-bit Pi, in dist/; needs Debian's crossbuild-essential-arm64

cpu = $(subst arm64,aarch64,$(subst amd64,x86_64,$1))
is_cross = $(filter-out $(NATIVE),$1)
wheel = dist/pixelnode-$(VERSION)-cp311-abi3-manylinux_2_36_$(call cpu,$1).whl

# For Debian 12's C library. maturin refuses if the build needs a newer one.
wheel-%: build
	@command -v $(call cpu,$*)-linux-gnu-gcc >/dev/null || { echo "Install crossbuild-essential-$* first."; exit 1; }
	target=$(call cpu,$*)-unknown-linux-gnu; test -d "$$(rustc --print target-libdir --target $$target)" || rustup target add $$target
	$(BIN)/maturin build --quiet --interpreter $(BIN)/python --compatibility manylinux_2_36 --out dist \
		$(if $(call is_cross,$*),--profile $(PROFILE) --target $(call cpu,$*)-unknown-linux-gnu,--release)

deb: deb-$(ARCH)  ## the Debian package, in dist/; `make deb ARCH=arm64` for a Pi; needs debhelper

deb-%: wheel-% firmware
	packaging/build-deb $* $(call wheel,$*)

dist: deb-amd64 deb-arm64  ## all that a release needs, in dist/; needs root, Docker, mmdebstrap, qemu-user-static and debhelper
	docker/build-image arm64 pixelnode:$(VERSION) PROFILE=$(PROFILE)
	docker tag pixelnode:$(VERSION) pixelnode
	docker save --output dist/pixelnode-$(VERSION)-arm64-image.tar pixelnode:$(VERSION) pixelnode:latest
	chmod 644 dist/pixelnode-$(VERSION)-arm64-image.tar
	gzip --force dist/pixelnode-$(VERSION)-arm64-image.tar
	cp docker/compose.yaml config/60-pixelnode.rules dist
	cd dist && sha256sum pixelnode[-_]$(VERSION)[-_]* *.uf2 *.yaml *.rules | tee SHA256SUMS

test: .venv/.dev build  ## as any user, on loopback
	cd encoder && cargo test --quiet
	$(BIN)/pytest -q $(PARALLEL) --dist worksteal

# A file's tests stay together, as they share a browser or a build of the firmware.
test-system: .venv/.dev build  ## needs root and the programs that .ci/run installs
	$(BIN)/pytest -q $(PARALLEL) --dist loadfile tests/system

test-venue: .venv/.dev  ## the Docker image; needs root, Docker and mmdebstrap
	$(BIN)/pytest -q tests/venue

test-package: export COMPRESSION := -Zgzip -z1
test-package: .venv/.dev deb-amd64 deb-arm64  ## under systemd, on Debian 12 and 13; needs what dist needs, and lintian
	$(BIN)/pytest -q tests/package

test-dist: .venv/.dev dist  ## the checksums, and the arm64 image under qemu
	$(BIN)/pytest -q tests/dist

test-rdm: .venv/.dev build  ## OLA's RDM responder tests, fetched for each run; needs root, Debian and its ola
	export RDM_SUITE=$$(mktemp -d) && trap 'rm -rf "$$RDM_SUITE"' EXIT && tests/rdm_suite/fetch $$RDM_SUITE && \
		$(BIN)/pip install --quiet --target $$RDM_SUITE/python numpy && $(BIN)/pytest -q -s tests/rdm_suite

test-home-assistant: .venv/.dev build $(HOME_ASSISTANT)/.installed  ## needs root, mosquitto, micromamba and 1 GB
	HOME_ASSISTANT=$(HOME_ASSISTANT) unshare --net sh -ec 'ip link set lo up; $(BIN)/pytest -q -s tests/home_assistant'

test-aarch64: wheels  ## the encoder's tests for that wheel's processor; needs qemu-user-static
	cd encoder && cargo test --quiet --profile $(PROFILE) --target $(AARCH64)

fuzz: .venv/.dev build  ## the parsers and the arbitration, on new inputs each time
	$(BIN)/pytest -q --hypothesis-profile fuzz tests/node/sources/network/test_fuzz.py tests/node/tools/test_analyse.py tests/protocols

lint: .venv/.dev build
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	cd encoder && cargo fmt --all --check
	cd encoder && PYO3_PYTHON=$(CURDIR)/$(BIN)/python cargo clippy --quiet --workspace --all-targets -- -D warnings
	cd firmware && cargo fmt --check
	firmware/cargo-pico clippy --quiet --release -- -D warnings

bench: .venv/.bench build  ## needs root; `make bench NAMES=race` runs one
	$(BIN)/python -m bench $(NAMES)

reference: build  ## after a change to the settings, routes, commands, chips or limits
	$(BIN)/python -m scripts.reference

clean:
	rm -rf .venv .rust dist build encoder/target firmware/target $(MODULE)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pixelnode needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.rust/cargo/bin/cargo: | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt puccinialin
	$(BIN)/python -m puccinialin --location .rust >/dev/null

$(HOME_ASSISTANT)/.installed: tests/home_assistant/requirements.txt
	test -x $(@D)/bin/pip || micromamba create --yes --quiet --prefix $(@D) --channel conda-forge 'python>=3.14.2,<3.15' pip
	$(@D)/bin/pip install --quiet -r $<
	@touch $@

# Unoptimised, to build sooner; and without its serial terminal, which would need libudev.
$(ELF2UF2): | $(RUST)
	cargo install --quiet --locked --debug --no-default-features --root $(@D)/.. elf2uf2-rs@$(ELF2UF2_VERSION)

$(MODULE): pyproject.toml constraints.txt $(RUST_SOURCES) $(BIN)/pip | $(RUST)
	@echo "Building pixelnode. The first time takes a few minutes."
	$(BIN)/pip install --quiet -c constraints.txt maturin
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pip install --quiet -c constraints.txt --no-build-isolation --editable .
	@touch $@

# An extra of pyproject.toml, such as dev. Asked for `.[dev]`, pip would build the project again.
.venv/.%: pyproject.toml constraints.txt | $(MODULE)
	$(BIN)/python -c 'import sys, tomllib; print(*tomllib.load(sys.stdin.buffer)["project"]["optional-dependencies"]["$*"], sep="\n")' \
		<pyproject.toml >$@.txt
	$(BIN)/pip install --quiet -c constraints.txt -r $@.txt
	@mv $@.txt $@
