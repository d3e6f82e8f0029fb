package gqlhttp

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
)

// spool keeps a request's uploads end to end in one temporary file.
type spool struct {
	file *os.File
	size int64
	// unlinked is true once the file has no name.
	unlinked bool
}

// add copies one upload to disk. The result is readable until remove.
func (s *spool) add(upload io.Reader) (*io.SectionReader, *refusal) {
	if s.file == nil {
		file, err := os.CreateTemp("", "rolecall-upload-")
		if err != nil {
			return nil, spoolFailed(err)
		}
		// Where the system lets an open file be unlinked, not even a crash leaves it behind.
		s.file, s.unlinked = file, os.Remove(file.Name()) == nil
	}
	start := s.size
	n, err := io.Copy(s.file, io.LimitReader(upload, maxUploadBytes-start+1))
	if _, ours := errors.AsType[*fs.PathError](err); ours {
		return nil, spoolFailed(err)
	}
	if err != nil {
		return nil, unreadable(err)
	}
	if s.size += n; s.size > maxUploadBytes {
		return nil, uploadTooLarge()
	}
	return io.NewSectionReader(s.file, start, n), nil
}

// remove runs after the answer, when an error has no one left to go to.
func (s *spool) remove() {
	if s.file == nil {
		return
	}
	_ = s.file.Close()
	if !s.unlinked {
		_ = os.Remove(s.file.Name())
	}
}

func spoolFailed(err error) *refusal {
	return &refusal{status: http.StatusInternalServerError, cause: fmt.Errorf("spool upload: %w", err)}
}

func uploadTooLarge() *refusal {
	return overLimit("The files are over the upload limit of %d MiB a request. Send smaller files.", maxUploadBytes>>20).
		withStatus(http.StatusRequestEntityTooLarge)
}
