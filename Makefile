GO      ?= go
VERSION := $(shell git describe --tags --always --dirty 2>/dev/null)
CXX_SOURCE := $(wildcard scripts/ns3/src/*.cc scripts/ns3/src/*.h)

# Debian packages, by what needs them.
RUN_PACKAGES  := g++ libns3-dev
TEST_PACKAGES := $(RUN_PACKAGES) tshark
LINT_PACKAGES := $(RUN_PACKAGES) clang-format
LINTER        := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build run test lint bench fidelity clean

build:
	CGO_ENABLED=0 $(GO) build -trimpath -tags urfave_cli_no_docs -ldflags '-X meshemu/emulator.version=$(VERSION)' -o bin/meshemu ./cmd/meshemu

# make run ARGS='my.toml --seed 2'
run: build
	@scripts/need.sh $(RUN_PACKAGES) || true
	bin/meshemu run --pcap $(ARGS)

# One package at a time: real-time tests need the processors to themselves.
test: build
	@scripts/need.sh $(TEST_PACKAGES)
	$(GO) test -p 1 -count 1 ./...

lint: bin/golangci-lint
	@scripts/need.sh $(LINT_PACKAGES) shellcheck
	bin/golangci-lint run
	GOOS=darwin $(GO) vet ./...
	clang-format --dry-run --Werror $(CXX_SOURCE)
	for program in $(filter %.cc,$(CXX_SOURCE)); do \
		$(CXX) -std=c++17 -O2 -Wall -Wextra -Werror -DNS3_MINOR=37 -c -o /dev/null $$program || exit; \
	done
	shellcheck scripts/*.sh .ci/run

# ARGS='-only REGEXP' picks cases.
bench: build
	@scripts/need.sh $(RUN_PACKAGES) ns2
	$(GO) run ./emulator/internal/bench speed $(ARGS)

fidelity: build
	@scripts/need.sh $(RUN_PACKAGES)
	$(GO) run ./emulator/internal/bench fidelity $(ARGS)

bin/golangci-lint:
	GOBIN=$(CURDIR)/bin $(GO) install $(LINTER)

clean:
	rm -rf bin
