package mail

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	netmail "net/mail"
	"os"
	"path/filepath"
	"time"
)

// folder writes each message to a .eml file. The names sort by time.
type folder struct {
	dir  string
	from netmail.Address
}

func openFolder(dir string, from netmail.Address) (Transport, error) {
	if dir == "" {
		return nil, errors.New("mail needs a URL or a folder")
	}
	return &folder{dir: dir, from: from}, nil
}

func (f *folder) String() string { return ".eml files in " + f.dir }

func (f *folder) Send(ctx context.Context, m Message) error {
	m, err := m.prepared()
	if err != nil {
		return err
	}
	msg, err := compose(f.from, m)
	if err != nil {
		return err
	}
	if err = ctx.Err(); err == nil {
		err = f.write(msg)
	}
	if err != nil {
		return secrets(nil).failure(false, "can't write the mail to its folder: %v", err)
	}
	return nil
}

// write shows a reader of the folder either the whole file or none.
func (f *folder) write(msg io.WriterTo) error {
	if err := os.MkdirAll(f.dir, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(f.dir, ".*.tmp") // mode 0600
	if err != nil {
		return err
	}
	_, err = msg.WriteTo(file)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		name := time.Now().UTC().Format("20060102T150405.000000000Z") + "-" + rand.Text()[:8] + ".eml"
		err = os.Rename(file.Name(), filepath.Join(f.dir, name))
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return nil
}
