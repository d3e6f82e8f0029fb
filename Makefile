# With -trimpath, every checkout shares one build cache.
export GOFLAGS += -trimpath

LINT_VERSION := 2.15.0
LINT := $(shell go env GOPATH)/bin/golangci-lint

.PHONY: run build bench test test-sqlite test-postgres test-web generate check-generated migration lint

run: ## Serve on SQLite, with the data in ./data.
	go run .

build: ## Write a static binary to bin/rolecall.
	CGO_ENABLED=0 go build -o bin/rolecall .

bench: build ## Measure the binary on a private PostgreSQL: make bench ARGS="-only warm,casbin"
	cd bench && go build -o ../bin/bench .
	@POSTGRES_OPTIONS= scripts/with-postgres bin/bench $(ARGS)

test: test-sqlite test-postgres test-web ## Run the suite on each database, then real clients against the binary. RACE=-race applies to the PostgreSQL run.

test-sqlite:
	@echo "== SQLite"
	TEST_DATABASE_URL= go test ./...

test-postgres:
	@echo "== PostgreSQL"
	@scripts/with-postgres go test $(RACE) ./...; status=$$?; \
	if [ $$status = 3 ] && [ -z "$$CI" ]; then echo "SKIPPED: the whole suite on PostgreSQL. Install it, or set TEST_DATABASE_URL."; else exit $$status; fi

test-web:
	@echo "== Clients and browser"
	@scripts/web test

generate: ## Regenerate the ent client and the GraphQL executor.
	go generate ./...

check-generated: ## Fail if generating or tidying would change a file.
	@scripts/unchanged-by go generate ./...
	go mod tidy -diff
	cd bench && go mod tidy -diff

migration: ## Write the next migration from the ent schema: make migration NAME=add_widgets
	scripts/with-postgres go run ./internal/store/newmigration $(NAME)

lint: ## Run go vet, golangci-lint, tsc, ESLint and Prettier, installing them if needed.
	go vet ./...
	cd bench && go vet ./...
	@$(LINT) version 2>/dev/null | grep -q 'version $(LINT_VERSION) ' || \
		GOBIN=$(dir $(LINT)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)
	$(LINT) run
	cd bench && $(LINT) run
	@scripts/web lint
