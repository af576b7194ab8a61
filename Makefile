GO      ?= go
PREFIX  ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
# An archive from `make dist` has no git history, and a VERSION file in its place.
VERSION := $(shell cat VERSION 2>/dev/null || git describe --tags --always --dirty 2>/dev/null)
BUILD   := CGO_ENABLED=0 $(GO) build -trimpath -tags urfave_cli_no_docs -ldflags '-X meshemu/emulator/internal/version.version=$(VERSION)'
# With the same settings, the tests and the linter use the packages that the build has compiled.
AS_BUILT = CGO_ENABLED=0 GOFLAGS='$(shell $(GO) env GOFLAGS) -trimpath'

# Some of the programs that the tests run are in sbin.
export PATH := $(PATH):/usr/sbin:/sbin

# Debian packages, by what needs them.
RUN_PACKAGES       := g++ libns3-dev
TAPBRIDGE_PACKAGES := $(RUN_PACKAGES) ns3 iproute2
TEST_PACKAGES      := $(TAPBRIDGE_PACKAGES) git tshark chromium iputils-ping iperf3 netcat-openbsd babeld \
                      slurmctld slurmd slurm-client munge
LINT_PACKAGES      := $(RUN_PACKAGES) clang-format shellcheck lua-check $(if $(shell command -v npm),,npm)
LINTER             := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: packages build run tapbridge test lint bench profile fidelity reproduce install dist clean

build:
	$(BUILD) -o bin/meshemu ./cmd/meshemu

# make run ARGS='my.toml --seed 2'. Without ns-3 it falls back to the built-in channel.
run: build
	@scripts/need.sh $(RUN_PACKAGES) || true
	bin/meshemu run --pcap $(ARGS)

tapbridge: build
	@scripts/need.sh $(TAPBRIDGE_PACKAGES)
	scripts/tapbridge.sh $(ARGS)

test: build
	@scripts/need.sh $(TEST_PACKAGES)
	@bin/meshemu doctor
	$(AS_BUILT) $(GO) test -count 1 -timeout 20m ./...

packages:
	@scripts/need.sh $(TEST_PACKAGES) $(LINT_PACKAGES)

CXX_SOURCE = $(shell find scripts/ns3 channel emulator cmd -name '*.cc' -o -name '*.h')
# Some warnings need the optimiser, and so a whole compile. For the rest that would take too long.
CXX_PROGRAMS = $(filter-out scripts/ns3/src/script%,$(filter scripts/%.cc,$(CXX_SOURCE)))
CXX_OTHERS   = $(filter-out $(CXX_PROGRAMS),$(filter %.cc,$(CXX_SOURCE)))

# Code that is compiled only to be checked need not be optimised.
QUICKLY := -N -l -dwarf=false

lint: bin/golangci-lint
	@scripts/need.sh $(LINT_PACKAGES)
	$(AS_BUILT) bin/golangci-lint run
	cd docs/own-protocol && $(AS_BUILT) ../../bin/golangci-lint run
	clang-format --dry-run --Werror $(CXX_SOURCE)
	flags=$$(CXX='$(CXX)' scripts/ns3-flags.sh) && printf '%s\n' $(CXX_PROGRAMS) | \
		xargs -n 1 -P 2 $(CXX) $$flags -O2 -Wall -Wextra -Werror -c -o /dev/null && printf '%s\n' $(CXX_OTHERS) | \
		xargs -n 1 -P 2 $(CXX) $$flags -Iscripts/ns3/src -Wall -Wextra -Werror -fsyntax-only
	shellcheck .ci/run scripts/*.sh emulator/examples/*.sh cmd/meshemu/testdata/*.sh
	luacheck --quiet protocols
	cd experiments/internal/report/web && npm ci --silent && npm run --silent lint
	GOOS=darwin GOARCH=arm64 $(BUILD) -pgo off -gcflags 'all=$(QUICKLY)' -o /dev/null ./cmd/meshemu
	GOOS=linux GOARCH=arm64 $(BUILD) -pgo off -gcflags 'all=$(QUICKLY)' -o /dev/null ./cmd/meshemu

bin/golangci-lint:
	GOBIN=$(CURDIR)/bin $(AS_BUILT) $(GO) install -gcflags 'github.com/...=$(QUICKLY)' -ldflags '-s -w' $(LINTER)

# ARGS='-only REGEXP' picks cases.
bench: build
	@scripts/need.sh $(RUN_PACKAGES) ns2
	$(GO) run ./emulator/internal/bench speed $(ARGS)

# Go optimises the program by this profile. An outdated one costs only speed.
profile:
	$(AS_BUILT) $(GO) test -run - -bench Mix -benchtime 1x -o bin/profiled -cpuprofile cmd/meshemu/default.pgo ./emulator/internal/bench

fidelity: build
	@scripts/need.sh $(RUN_PACKAGES)
	$(GO) run ./emulator/internal/bench fidelity $(ARGS)

# ARGS go to every sweep, such as --slurm.
reproduce: build
	for study in $(patsubst experiments/study-%.toml,%,$(wildcard experiments/study-*.toml)); do \
		bin/meshemu sweep experiments/study-$$study.toml --out results/studies/$$study $(ARGS) >/dev/null || exit; \
	done
	$(GO) run ./experiments/internal/claims results/studies

install: build
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install bin/meshemu '$(DESTDIR)$(PREFIX)/bin/meshemu'

# The last commit's source, with a binary for this machine.
DIST := meshemu-$(VERSION)
dist:
	rm -rf dist/$(DIST) && mkdir -p dist/$(DIST)
	git archive HEAD | tar -x -C dist/$(DIST)
	git describe --tags --always >dist/$(DIST)/VERSION
	$(MAKE) -C dist/$(DIST) build
	tar -czf dist/$(DIST).tar.gz -C dist $(DIST)
	rm -rf dist/$(DIST)

clean:
	rm -rf bin dist
