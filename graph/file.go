package graph

import (
	"context"
	"io"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/internal/files"
)

type fileResolver struct{ *Resolver }

// File resolves the fields of File.
func (r *Resolver) File() exec.FileResolver { return fileResolver{r} }

func (r fileResolver) URL(ctx context.Context, f *ent.File) (string, error) {
	return r.Files.URL(callerOf(ctx), f), nil
}

// uploaded returns an Upload argument from its start, since one variable may be used twice.
func uploaded(u graphql.Upload) files.Upload {
	_, _ = u.File.Seek(0, io.SeekStart) // A section of the spool can always be rewound.
	return files.Upload{Name: u.Filename, ContentType: u.ContentType, Content: u.File}
}
