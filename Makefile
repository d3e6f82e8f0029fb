# With -trimpath, every checkout shares one build cache.
export GOFLAGS += -trimpath

# The linter is built from source, unless LINT names a ready copy.
LINT_VERSION := 2.12.2
LINT ?= $(CURDIR)/bin/golangci-lint-$(LINT_VERSION)/golangci-lint

.PHONY: run demo build console dist bench test test-sqlite test-postgres test-client test-web generate check-generated released-schema migration lint lint-go lint-web

run: console ## Serve on SQLite, with the data in ./data.
	go run .

demo: console ## Serve a throwaway sample organization, and print a log-in for each role.
	go run . demo

build: console ## Write a static binary to bin/rolecall.
	CGO_ENABLED=0 go build -o bin/rolecall .

console: ## Build the console for the binary to embed. Without Node, say that it was skipped.
	@scripts/web build

dist: console ## Write release archives for Linux, macOS and Windows to dist/.
	scripts/dist

bench: build ## Measure the binary on a private PostgreSQL: make bench ARGS="-only warm,casbin"
	cd bench && go build -o ../bin/bench .
	@POSTGRES_OPTIONS= scripts/with-postgres bin/bench $(ARGS)

test: test-web test-postgres test-sqlite test-client ## Run real clients against the binary, and the suite on each database.

# With -j, no compile may embed a bundle that is half written.
test-web test-postgres test-sqlite test-client: console

test-sqlite:
	@echo "== SQLite"
	TEST_DATABASE_URL= go test -vet=off -timeout 30m ./...

test-postgres: # RACE=-race belongs here, where transactions really overlap. It would slow SQLite many times over.
	@echo "== PostgreSQL"
	@scripts/with-postgres go test -vet=off -timeout 30m $(RACE) ./...; status=$$?; \
	if [ $$status = 3 ] && [ -z "$$CI" ]; then echo "SKIPPED: the whole suite on PostgreSQL. Install it, or set TEST_DATABASE_URL."; else exit $$status; fi

test-client: # These tests run the binary, whose changes Go's test cache would not see.
	@echo "== Go SDK"
	cd client && go test -count=1 ./...

test-web:
	@echo "== Clients and browser"
	@scripts/web test

generate: ## Regenerate the ent client, the GraphQL executor and both SDKs.
	go generate ./...
	go run . codegen --blueprints= go -o client/permission/generated.go
	go run . codegen --blueprints= typescript --standalone -o web/sdk/src/permissions/generated.ts
	cd client && go generate ./...
	@scripts/web generate

check-generated: ## Fail if generating or tidying would change a file.
	@scripts/unchanged-by $(MAKE) generate
	go mod tidy -diff
	cd client && go mod tidy -diff
	cd bench && go mod tidy -diff

released-schema: ## At a release, record the schema that later changes must not break.
	@scripts/web released-schema

migration: ## Write the next migration from the ent schema: make migration NAME=add_widgets
	scripts/with-postgres go run ./internal/store/newmigration $(NAME)

lint: lint-go lint-web ## Run go vet, golangci-lint, tsc, ESLint and Prettier, installing them if needed.

# In one workspace, the three modules share the analysis of what they import.
lint-go: export GOWORK := $(CURDIR)/bin/lint.work
lint-go: $(LINT)
	@mkdir -p bin && rm -f $(GOWORK) && go work init $(CURDIR) $(CURDIR)/bench $(CURDIR)/client
	go vet ./... ./bench/... ./client/...
	$(LINT) run ./... ./bench/... ./client/...

lint-web:
	@scripts/web lint

$(LINT):
	GOWORK=off GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)
