version: "2"

run:
  timeout: 10m

linters:
  default: standard # errcheck, ineffassign, staticcheck, unused
  disable:
    - govet # `make lint` runs go vet itself.
  enable:
    - bidichk
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - gocyclo
    - misspell
    - nilnesserr
    - nolintlint
    - rowserrcheck
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        # Imports point one way: the command line, the app, the graph, the services, the store.
        services:
          files:
            - "**/internal/{access,account,audit,authz,blueprint,directory,invite,org,store}/**"
            - "!$test"
          deny:
            - pkg: github.com/rolecall-server/rolecall/graph
              desc: services know nothing of GraphQL
            - pkg: github.com/rolecall-server/rolecall/internal/app
              desc: the app wires the services, not the other way round
        evaluator:
          files:
            - "**/internal/access/**"
            - "!$test"
          deny:
            - pkg: github.com/rolecall-server/rolecall/ent
              desc: the evaluator is pure
            - pkg: database/sql
              desc: the evaluator is pure
    errcheck:
      exclude-functions: # These return the error that they have just checked.
        - github.com/rolecall-server/rolecall/internal/apiclient.WantCode
        - github.com/rolecall-server/rolecall/internal/apptest.WantCode
        - github.com/rolecall-server/rolecall/internal/apptest.WantReason
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      checks:
        - all
        - -ST1005 # Errors that people read are sentences.
        - -QF*
  exclusions:
    # Resolver files carry gqlgen's header, but people write their bodies.
    generated: strict
    presets:
      - std-error-handling
    rules:
      - path: _test\.go
        linters: [gocyclo]

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/rolecall-server/rolecall
  exclusions:
    paths:
      - \.resolvers\.go$

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
