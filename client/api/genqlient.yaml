schema:
  - ../../schema.graphqls
  - ../../graph/*.graphqls
operations:
  - operations.graphql
generated: generated.go
package: api
optional: pointer
bindings:
  Time:
    type: time.Time
  JSON:
    type: encoding/json.RawMessage
