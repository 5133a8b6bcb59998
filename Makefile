PREFIX ?= $(HOME)/.local
GOLANGCI_LINT ?= golangci-lint
FLAKE8 ?= flake8
MYPY ?= mypy
PYTHON_TEMPLATES = core/internal/authoring/scaffold/templates/python
GOBUILD = go build -ldflags='-s -w'

.PHONY: build demo test test-short cover bench bench-jobs lint generate install dist test-install test-cluster bench-cluster clean

build:
	$(GOBUILD) -o bin/ ./cmd/...

demo:
	@$(GOBUILD) -o bin/ ./cmd/pipeline
	@bin/pipeline run pipelines/daily.yaml --as-of 2024-06-28

# The second line checks pointers as -race does, where memory is mapped by hand.
test:
	go test ./...
	go test -gcflags=-d=checkptr ./internal/base/memory

# The packages' own tests, without the binary. Vetting is left to lint.
test-short:
	go test -short -vet off $$(go list ./... | grep -v '/e2e$$')

cover:
	scripts/cover

bench:
	go test -run '^$$' -bench . -benchtime 500ms -cpu 1 -p 1 ./internal/...

# The figures of docs/performance.md. Needs GNU time, 7 GiB of memory and 4 GB of disk.
bench-jobs:
	go test ./e2e -run '^$$' -bench 'Jobs$$' -benchtime 3x -timeout 1h

lint:
	go vet -tags cluster ./...
	$(GOLANGCI_LINT) run --build-tags cluster
	go run ./scripts/style .
	$(FLAKE8) python/riskpipe python/tests $(PYTHON_TEMPLATES) e2e/testdata/read_workbook.py
	$(MYPY) python/riskpipe python/tests e2e/testdata/read_workbook.py
	for kind in measure allocator; do MYPYPATH=python $(MYPY) $(PYTHON_TEMPLATES)/$$kind || exit; done

# Needs protoc.
generate:
	protoc --plugin=protoc-gen-go="$$(go tool -n protoc-gen-go)" --go_out=. --go_opt=paths=source_relative \
		--plugin=protoc-gen-go-grpc="$$(go tool -n protoc-gen-go-grpc)" --go-grpc_out=. --go-grpc_opt=paths=source_relative \
		core/protocol/plugin.proto
	protoc -I core/protocol --python_out=python/riskpipe --pyi_out=python/riskpipe plugin.proto
	go run ./core/internal/generate

install: build
	scripts/install "$(DESTDIR)$(PREFIX)"

dist: build
	scripts/dist

# Installs in all three ways, and builds without cgo and for macOS and Windows.
test-install:
	scripts/test-install

# Runs against a real Temporal server on loopback, which takes 10 to 20 minutes to build the first time.
test-cluster: build .cache/devserver
	go test -tags cluster -run '^TestCluster' -count 1 -timeout 20m -v ./e2e

bench-cluster: build .cache/devserver
	scripts/bench-cluster

.cache/devserver: $(wildcard scripts/devserver/*)
	go build -C scripts/devserver -o ../../$@ .

clean:
	rm -rf bin dist pipelines/out
