package app

import (
	"context"
	"fmt"

	"github.com/rolecall-server/rolecall/internal/console"
	"github.com/rolecall-server/rolecall/internal/files"
)

func (a *App) wireFiles(ctx context.Context) error {
	bucket, err := files.OpenBucket(ctx, a.Config.Files.FilesURL, a.Config.Storage.DataDir)
	if err != nil {
		return fmt.Errorf("can't open the storage for files. Check ROLECALL_FILES_URL and ROLECALL_DATA_DIR: %w", err)
	}
	a.onClose(func(context.Context) error { return bucket.Close() })
	a.Links = files.NewLinks(a.Store, a.Checker, a.URL(""))
	a.Files = files.New(a.Store, bucket, a.Links, a.Log)
	a.Files.Register(a.Jobs)
	a.mux.Handle("GET "+files.Route+"{token}", console.NotAsCode(a.Files))
	return nil
}
