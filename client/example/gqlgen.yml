schema: [schema.graphqls]
exec:
  filename: graph/generated.go
model:
  filename: graph/models.go
omit_root_models: true
models:
  Note:
    model: github.com/rolecall-server/rolecall/client/example/graph.Note
  NoteInput:
    model: github.com/rolecall-server/rolecall/client/example/graph.Note
omit_complexity: true
omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true
skip_validation: true
