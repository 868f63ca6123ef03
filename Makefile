# `make demo`, `make test`, `make lint` and `make bench` each set up what they need, in .venv.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CONSTRAINTS := systemd/constraints.txt
PIP_INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint $(CONSTRAINTS)

# On a Pi, picamera2 and lgpio come from apt and are built against the system's numpy.
VENV_FLAGS := $(shell grep -qs 'Raspberry Pi' /proc/device-tree/model && echo --system-site-packages)
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

# $(call apt_install,PACKAGES): install them with apt, or say that they are missing.
apt_install = \
	if command -v apt-get >/dev/null; then \
		echo "Installing $(1) with apt."; \
		$(SUDO) apt-get update -qq; \
		$(SUDO) env DEBIAN_FRONTEND=noninteractive \
			apt-get install -y -qq --no-install-recommends $(1); \
	else \
		echo "This needs $(1). Install that with this system's package manager." >&2; \
		false; \
	fi

# $(call unless_found,COMMANDS,PACKAGES): the packages, if none of the commands is installed.
unless_found = $(if $(shell for name in $(1); do command -v $$name || true; done),,$(2))
CHROMIUM = $(shell grep -qs '^ID.*ubuntu' /etc/os-release && echo chromium-browser || echo chromium)

# $(call need,COMMAND,PACKAGES): install the packages unless the command is there.
need = PATH="$$PATH:/usr/sbin"; command -v $(1) >/dev/null || { $(call apt_install,$(2)); }

# $(call unless_installed,PACKAGES): those that dpkg lacks, of packages with no command.
unless_installed = $(foreach name,$(1),$(if \
	$(filter installed,$(shell dpkg-query -Wf '$${db:Status-Status} ' $(name) 2>/dev/null)),,$(name)))

SCRIPTS := .ci/card systemd/card.sh \
	.ci/aarch64 .ci/install .ci/kernel .ci/run systemd/gadget.sh systemd/install.sh \
	systemd/kiosk.sh systemd/scanstation.wrapper tests/systemd/installer/doubles.sh \
	tests/systemd/configfs.sh
# Held, like ruff. Its one dependency is its own binary, of the same version.
BIOME_VERSION := 2.6.12
BIOME := $(VENV)/biome-$(BIOME_VERSION)/node_modules/.bin/biome
SUITE ?= bookworm
PARTS ?= pins video gadget power
CARD ?= build/card
# Three workers keep two cores busy, since tests also wait. JOBS=0 runs the tests in one process.
JOBS ?= 3
# A file stays with one worker, which so builds its fixtures once. tests/conftest.py sets the order.
PYTEST = $(BIN)/python -m pytest -n $(JOBS) --dist loadfile --no-loadscope-reorder
MISSING_TOOLS = $(strip \
	$(call unless_found,chromium chromium-browser google-chrome,$(CHROMIUM)) \
	$(call unless_found,cc,gcc libc6-dev) \
	$(call unless_found,curl,curl) \
	$(call unless_found,git,git) \
	$(call unless_found,openssl,openssl) \
	$(call unless_found,systemd-analyze,systemd) \
	$(call unless_found,zbarimg,zbar-tools) \
	$(call unless_found,zint,zint) \
	$(call unless_installed,libx11-data libxkbcommon0 linux-libc-dev xkb-data))

.PHONY: card test-card container-tools
.PHONY: help demo test test-quick test-aarch64 test-install test-kernel lint bench train calibrate train-squares clean compiled tools
.DELETE_ON_ERROR:

help:
	@echo "make demo          run the station on a simulated camera (ARGS='--port 9000')"
	@echo "make card          build the two files with which a Pi's card installs the station"
	@echo "make test          run the tests (ARGS='tests/hw -x')"
	@echo "make test-quick    run all but the slow tests"
	@echo "make test-aarch64  run the decoder's tests on an emulated Pi, with numpy 1.24"
	@echo "make test-kernel   try pins, video, USB and power cuts on real kernels (PARTS=video)"
	@echo "make test-install  run the installer in a clean Debian container (SUITE=trixie)"
	@echo "make test-card     boot such a container from the files of make card"
	@echo "make lint          check style, types, imports, shell scripts and the pages' code"
	@echo "make bench         score the decoder and its peers on public photos (ARGS=--help)"
	@echo "make train         make the decoder's weights again, in one to two hours"
	@echo "make calibrate     set the weights of its evidence again, in about 20 minutes of CPU"
	@echo "make train-squares make the weights that find 2D codes again, in about 20 minutes"
	@echo "make clean         remove $(VENV) and the caches"

demo: $(VENV)/.installed
	$(BIN)/scanstation demo $(ARGS)

card:
	@mkdir -p "$(CARD)"
	{ echo '#cloud-boothook' && cat systemd/card.sh; } >"$(CARD)/vendor-data"
	COPYFILE_DISABLE=1 tar -czf "$(CARD)/scanstation.tar.gz" --exclude __pycache__ --exclude '*.kernel' \
		pyproject.toml README.md appliance decoder hw web systemd
	@echo "Copy both files of $(CARD) onto the card's partition bootfs. See docs/card.md."

test: tools $(BIN)/nginx $(BIN)/mosquitto $(VENV)/picamera2 compiled
	$(PYTEST) $(ARGS)

test-quick: tools $(BIN)/nginx $(BIN)/mosquitto $(VENV)/picamera2 compiled
	$(PYTEST) -m 'not slow' $(ARGS)

test-aarch64: $(BIN)/pip
	@$(call need,qemu-aarch64-static,qemu-user-static)
	PYTHON=$(BIN)/python .ci/aarch64 build/aarch64 \
		tests/decoder --ignore tests/decoder/test_corpus.py $(ARGS)

test-kernel: $(VENV)/.installed-dev tools
	@$(call need,cpio,cpio)
ifneq ($(filter pins,$(PARTS)),)
	@$(call need,qemu-system-aarch64,qemu-system-arm)
endif
ifneq ($(filter-out pins,$(PARTS)),)
	@$(call need,qemu-system-x86_64,qemu-system-x86)
	@$(call need,busybox,busybox-static)
	@$(call need,modprobe,kmod)
	@$(call need,v4l2-ctl,v4l-utils)
	@$(call need,dmsetup,dmsetup)
	@$(call need,debugfs,e2fsprogs)
endif
	PYTHON=$(BIN)/python PYTEST_ADDOPTS="$(ARGS)" .ci/kernel build/kernel $(PARTS)

test-install: container-tools
	$(SUDO) .ci/install $(SUITE)

test-card: container-tools
	$(SUDO) .ci/card

container-tools:
	@$(call need,debootstrap,debootstrap)
	@$(call need,systemd-nspawn,systemd-container)
	@$(call need,pgrep,procps)
	@$(call need,git,git)

lint: $(VENV)/.installed-dev $(BIOME)
	@$(call need,shellcheck,shellcheck)
	shellcheck --external-sources --check-sourced $(SCRIPTS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIOME) lint --error-on-warnings
	$(BIN)/djlint --lint web/templates

bench: $(VENV)/.installed-bench
	@$(call need,zbarimg,zbar-tools)
	$(BIN)/python -m bench.photos $(ARGS)

train: $(VENV)/.installed-train
	$(BIN)/python -m training.train decoder/_propose/weights.npz $(ARGS)

calibrate: $(VENV)/.installed-dev
	$(BIN)/python -m training.calibrate $(ARGS)

train-squares: $(VENV)/.installed-train
	$(BIN)/python -m training.squares.train decoder/_matrix/weights.npz $(ARGS)

clean:
	rm -rf $(VENV) build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
	find . -name __pycache__ -type d -prune -exec rm -rf {} +

compiled: $(VENV)/.installed-dev
	@$(BIN)/python -m tests.support.precompile

# The programs that the tests run. A system without apt goes on without those that it lacks.
tools:
	@$(if $(MISSING_TOOLS),{ $(call apt_install,$(MISSING_TOOLS)); } || ! command -v apt-get >/dev/null)

# For the test of the TLS recipe. It is only unpacked: installing it would start a web server.
$(BIN)/nginx: | $(BIN)/pip tools
	@found=$$(PATH="$$PATH:/usr/sbin"; command -v nginx) && ln -sf "$$found" $@ || ( \
		mkdir -p $(VENV)/nginx && cd $(VENV)/nginx && command -v apt-get >/dev/null && \
		{ apt-get download -qq nginx || { $(SUDO) apt-get update -qq && apt-get download -qq nginx; }; } && \
		dpkg-deb --extract nginx_*.deb . && usr/sbin/nginx -v && cp usr/sbin/nginx $(abspath $@) \
	) || echo "Without nginx, tests/web/auth/test_proxy.py is skipped." >&2
	@rm -rf $(VENV)/nginx

# For the tests of MQTT, and only unpacked too. The libraries that it needs start nothing, so apt
# installs those.
$(BIN)/mosquitto: | $(BIN)/pip tools
	@found=$$(PATH="$$PATH:/usr/sbin"; command -v mosquitto) && ln -sf "$$found" $@ || ( \
		mkdir -p $(VENV)/mosquitto && cd $(VENV)/mosquitto && command -v apt-get >/dev/null && \
		$(SUDO) apt-get update -qq && apt-get download -qq mosquitto && \
		$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get satisfy -y -qq --no-install-recommends \
			"$$(dpkg-deb --field mosquitto_*.deb Depends)" && \
		dpkg-deb --extract mosquitto_*.deb . && \
		cp usr/bin/mosquitto_passwd usr/sbin/mosquitto $(abspath $(BIN)) \
	) || echo "Without Mosquitto, the tests of MQTT in tests/appliance/outputs are skipped." >&2
	@rm -rf $(VENV)/mosquitto

# For the tests of the Pi camera. It is kept off Python's path, where it would hide apt's on a Pi.
$(VENV)/picamera2: | $(BIN)/pip
	$(PIP_INSTALL) --no-deps --target $@ picamera2==0.3.38 videodev2==0.0.4

$(BIOME): | $(BIN)/pip
	@$(call need,npm,npm)
	npm install --prefix $(VENV)/biome-$(BIOME_VERSION) --no-package-lock --ignore-scripts \
		@biomejs/biome@$(BIOME_VERSION)

$(BIN)/pip:
	@command -v $(PYTHON) >/dev/null || { $(call apt_install,python3); }
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "This needs Python 3.11 or later. Name one, as in: make PYTHON=python3.11" >&2; false; }
	@$(PYTHON) -c 'import sys; sys.exit(sys.maxsize < 2**32)' || { \
		echo "This needs a 64-bit system: numba has no 32-bit packages." >&2; false; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || { $(call apt_install,$(notdir $(PYTHON))-venv); }
	$(PYTHON) -m venv $(VENV_FLAGS) $(VENV)

$(VENV)/.installed: pyproject.toml $(CONSTRAINTS) | $(BIN)/pip
	$(PIP_INSTALL) --editable .
	@touch $@

# The project with one of its extras.
$(VENV)/.installed-%: pyproject.toml $(CONSTRAINTS) | $(BIN)/pip
	$(PIP_INSTALL) --editable '.[$*]'
	@touch $(VENV)/.installed $@
