# `make demo` and `make test` need Python 3.10+, make and a C++ compiler, but no ROS installation.

PYTHON ?= python3
VENV ?= .venv
# Which ROS wheels to use: requirements/$(ROS_WHEELS).txt
ROS_WHEELS ?= kilted

PREFIX := $(abspath $(VENV))
BIN := $(PREFIX)/bin
BUILD := $(PREFIX)/build
REQUIREMENTS := $(patsubst %,requirements/%.txt,$(ROS_WHEELS) $(ROS_WHEELS)-build build run plots irsim dev)
INTERFACES := CMakeLists.txt package.xml msg srv action $(wildcard cmake/* msg/* srv/* action/*)
KERNELS := $(wildcard mapfmg_ros/kernels/*.cpp mapfmg_ros/kernels/*.hpp)

# A sourced ROS installation must not leak into the build of the environment.
ISOLATED := env -u PYTHONPATH -u LD_LIBRARY_PATH -u CMAKE_PREFIX_PATH \
	-u _ROS_WHEELS_BOOTSTRAP_COMPLETE AMENT_PREFIX_PATH="$(PREFIX)" PATH="$(BIN):$(PATH)"

.PHONY: setup demo test lint format clean

setup:
	@mkdir -p $(PREFIX)
	@flock $(PREFIX)/.lock $(MAKE) --no-print-directory --silent $(PREFIX)/.kernels $(PREFIX)/.links

demo: setup
	$(BIN)/mapfmg demo

test: lint
	$(BIN)/pytest

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(KERNELS) </dev/null

format: setup
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(KERNELS)

clean:
	rm -rf $(PREFIX) _skbuild dist *.egg-info

$(PREFIX)/.requirements: $(REQUIREMENTS)
	echo "Installing the dependencies into $(VENV)"
	test -x $(BIN)/pip || $(ISOLATED) $(PYTHON) -m venv $(PREFIX)
	$(ISOLATED) $(BIN)/python -m pip install --quiet --no-compile $(addprefix -r ,$(REQUIREMENTS))
	touch $@

# Each stamp takes the time at which its step began, so an edit made meanwhile is not missed.
$(PREFIX)/.interfaces: $(INTERFACES) $(PREFIX)/.requirements
	echo "Building the ROS interfaces"
	touch $@.begun
	$(ISOLATED) cmake -S . -B $(BUILD) -G Ninja -Wno-dev --log-level=WARNING \
		-DMAPFMG_DEVELOP=ON -DCMAKE_INSTALL_PREFIX=$(PREFIX) -DCMAKE_PREFIX_PATH=$(PREFIX) \
		-DPython3_EXECUTABLE=$(BIN)/python3 -DCMAKE_INSTALL_MESSAGE=NEVER
	$(ISOLATED) cmake --build $(BUILD)
	$(ISOLATED) cmake --install $(BUILD) >/dev/null
	mv $@.begun $@

$(PREFIX)/.kernels: $(KERNELS) mapfmg_ros/kernels $(PREFIX)/.interfaces
	touch $@.begun
	$(ISOLATED) cmake --build $(BUILD) --target _kernels
	$(ISOLATED) cmake --install $(BUILD) --component kernels >/dev/null
	mv $@.begun $@

$(PREFIX)/.links: launch config $(PREFIX)/.interfaces
	$(ISOLATED) cmake --install $(BUILD) --component links >/dev/null
	touch $@
