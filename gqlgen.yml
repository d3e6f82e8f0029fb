# `make generate` turns the schema into graph/exec and graph/internal/model/models_gen.go.
# Resolvers are written by hand, in graph/: the compiler names the missing ones.
schema:
  - schema.graphqls
  - graph/*.graphqls

exec:
  package: exec
  layout: follow-schema
  dir: graph/exec

model:
  package: model
  filename: graph/internal/model/models_gen.go

autobind:
  - github.com/rolecall-server/rolecall/graph/internal/model

# In an update, an omitted field stays and null clears, so inputs must tell the two apart.
nullable_input_omittable: true
omit_complexity: true
omit_getters: true
omit_gqlgen_version_in_file_notice: true
omit_root_models: true
skip_mod_tidy: true
skip_validation: true

directives:
  public:
    skip_runtime: true

models:
  Date:
    model: github.com/rolecall-server/rolecall/graph/internal/model.Date
  # An alias of this name would be bound to introspection's __Field too.
  Field:
    model: github.com/rolecall-server/rolecall/ent.DataField
  FieldType:
    model: github.com/99designs/gqlgen/graphql.String
  ID:
    model: github.com/rolecall-server/rolecall/graph/internal/model.ID
  Int:
    model:
      - github.com/99designs/gqlgen/graphql.Int
      - github.com/99designs/gqlgen/graphql.Int64
  JSON:
    model: github.com/rolecall-server/rolecall/graph/internal/model.JSON
  Time:
    model: github.com/rolecall-server/rolecall/graph/internal/model.Time
  _Any:
    model: github.com/99designs/gqlgen/graphql.Map
  _Entity:
    model: github.com/rolecall-server/rolecall/graph/internal/model.Entity
  _Service:
    model: github.com/rolecall-server/rolecall/graph/internal/model.Service

  # Fields that must not be served straight from the column of their name, by type in alphabetical order.
  AuditEvent:
    fields:
      details: { resolver: true }
  Blueprint:
    fields:
      teamKinds: { resolver: true }
  Checklist:
    fields:
      items: { resolver: true }
  Contract:
    fields:
      findings: { resolver: true }
      terms: { resolver: true }
  Explanation:
    fields:
      steps: { resolver: true }
  ExplanationStep:
    fields:
      pattern: { resolver: true }
      role: { resolver: true }
      team: { resolver: true }
  Grant:
    fields:
      teamKind: { resolver: true }
  Invitation:
    fields:
      delivery: { resolver: true }
  InviteRow:
    fields:
      roleName: { resolver: true }
  OfferedTeam:
    fields:
      roleName: { fieldName: Role }
      teamName: { fieldName: Team }
  Organization:
    fields:
      email: { resolver: true }
      teamKinds: { resolver: true }
  Team:
    fields:
      settings: { resolver: true }
  User:
    fields:
      disabled: { resolver: true }
      email: { resolver: true }
      emailVerified: { resolver: true }
      isSuperuser: { resolver: true }
  Webhook:
    fields:
      previousSecretExpiresAt: { resolver: true }
