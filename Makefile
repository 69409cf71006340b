COMMA := ,
GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := .tools/golangci-lint-$(GOLANGCI_LINT_VERSION)
QTC := go tool qtc -skipLineComments
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/arm64 darwin/amd64 windows/amd64

# Tests are compiled as a release is, so that they and the binary that they run share Go's build cache.
GO_TEST := go test -trimpath -count=1 -timeout 30m
TAGS := nomsgpack$(if $(DEFERLINK_SUITES),$(COMMA)suites)
# Most tests wait for a server more than they compute, so more of them run at once than there are cores.
PARALLEL ?= 4

.PHONY: run generate test test-all test-race test-sdk test-faults fuzz lint compat compat-snapshots accuracy bench dist dist-server dist-sdks

run:
	go run ./cmd/deferlink serve --demo --data data/demo

generate:
	$(QTC) -file web/landing/page.qtpl

test:
	scripts/require redis-server chromium
	CGO_ENABLED=0 $(GO_TEST) -tags $(TAGS) -parallel $(PARALLEL) ./...

test-all: test-race test-sdk test-faults compat

test-race:
	scripts/require redis-server chromium nginx caddy aapt apksigner android-framework-res cc localc WebKitWebDriver Xvfb node buildah promtool systemd-analyze curl jq python3
	@# The test of the image builds from this cache, without a network.
	go mod download
	$(GO_TEST) -race -tags $(TAGS),all ./...

test-sdk: node_modules sdk/recipes/node_modules .cache/android
	scripts/require javac aapt apksigner android-framework-res chromium redis-server cc git
	scripts/with-swift swift --version
	scripts/dart --version
	$(GO_TEST) -race -tags $(TAGS),sdk -parallel $(PARALLEL) ./sdk

test-faults:
	scripts/require redis-server cc
	$(GO_TEST) -race -tags $(TAGS),faults ./e2e/faults

fuzz:
	scripts/fuzz

lint: $(GOLANGCI_LINT) node_modules sdk/recipes/node_modules
	go mod tidy -diff
	mkdir -p .cache/landing && cp web/landing/page.qtpl .cache/landing && $(QTC) -file .cache/landing/page.qtpl
	cmp .cache/landing/page.qtpl.go web/landing/page.qtpl.go || { echo "Run make generate." >&2; exit 1; }
	go vet ./...
	go run ./tools/style .
	$(GOLANGCI_LINT) run
	cd tools/compat && go mod tidy -diff && $(CURDIR)/$(GOLANGCI_LINT) run
	npx biome ci .
	for project in $$(git ls-files '*tsconfig.json'); do npx tsc -p $$project || exit 1; done
	scripts/dart pub get --offline --directory sdk/dart
	scripts/dart analyze --fatal-infos sdk/dart
	scripts/dart format --output none --set-exit-if-changed sdk/dart sdk/recipes/*.dart sdk/recipes/test/*.dart

compat:
	go -C tools/compat test .
	go -C tools/compat run .
	CGO_ENABLED=0 $(GO_TEST) -tags $(TAGS) ./cmd/deferlink ./handlers -run 'ReleasedFlags|EveryDocumentedOperation'

compat-snapshots: compat test-sdk
	go -C tools/compat run . -write
	go test ./cmd/deferlink -run ReleasedFlags -write-flags
	go test -tags sdk ./sdk -run ReleasedCalls -write-released

accuracy:
	go run ./tools/accuracy

bench:
	scripts/require redis-server wrk
	go run ./tools/bench

dist: dist-server dist-sdks

dist-server:
	scripts/dist "$(VERSION)" $(PLATFORMS)

dist-sdks: .cache/android
	scripts/require npm
	scripts/dist-sdks

$(GOLANGCI_LINT):
	GOBIN=$(CURDIR)/.tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
	mv .tools/golangci-lint $@

# The folder appears only when it is whole.
.cache/android: sdk/android/test/pom.xml
	scripts/require javac mvn
	rm -rf $@ $@.new
	mvn --batch-mode --quiet --file $< -Dmaven.repo.local="$(CURDIR)/.cache/maven" -Djars="$(CURDIR)/$@.new"
	mv $@.new $@

node_modules: package-lock.json
sdk/recipes/node_modules: sdk/recipes/package-lock.json
node_modules sdk/recipes/node_modules:
	scripts/require npm
	cd $(@D) && npm ci --no-audit --no-fund
	touch $@
