PREFIX ?= $(HOME)/.local
GOLANGCI_LINT ?= golangci-lint
GOBUILD = go build -ldflags='-s -w'

.PHONY: build demo test bench lint generate install clean

build:
	$(GOBUILD) -o bin/ ./cmd/...

demo:
	@$(GOBUILD) -o bin/ ./cmd/pipeline
	@bin/pipeline run pipelines/daily.yaml --as-of 2024-06-28

test:
	go test ./...

bench:
	go test -run '^$$' -bench . -benchtime 500ms -cpu 1 -p 1 ./internal/...

lint:
	go vet ./...
	$(GOLANGCI_LINT) run

# Needs protoc.
generate:
	protoc --plugin=protoc-gen-go="$$(go tool -n protoc-gen-go)" --go_out=. --go_opt=paths=source_relative \
		--plugin=protoc-gen-go-grpc="$$(go tool -n protoc-gen-go-grpc)" --go-grpc_out=. --go-grpc_opt=paths=source_relative \
		core/protocol/plugin.proto
	go run ./core/internal/generate

install: build
	mkdir -p "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 bin/pipeline* "$(DESTDIR)$(PREFIX)/bin"

clean:
	rm -rf bin dist pipelines/out
