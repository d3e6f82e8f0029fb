package blueprint

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const maxFileBytes = 256 << 10

//go:embed builtin/*.yaml
var builtInFiles embed.FS

func readBuiltIn() ([]*file, error) {
	paths, err := fs.Glob(builtInFiles, "builtin/*.yaml")
	if err != nil {
		return nil, fmt.Errorf("list the built-in blueprints: %w", err)
	}
	files := make([]*file, len(paths))
	for i, path := range paths {
		files[i] = &file{path: path, builtIn: true}
		if files[i].data, err = builtInFiles.ReadFile(path); err != nil {
			return nil, fmt.Errorf("read a built-in blueprint: %w", err)
		}
	}
	return files, nil
}

// readFolder skips hidden files, which editors and volume mounts leave behind.
// A file that can't be read comes back with that as its mistake.
func readFolder(dir string) ([]*file, error) {
	if dir == "" {
		return nil, nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("ROLECALL_BLUEPRINTS must name a readable folder: %w", err)
	}
	var files []*file
	for _, entry := range entries {
		ext := strings.ToLower(filepath.Ext(entry.Name()))
		if strings.HasPrefix(entry.Name(), ".") || ext != ".yaml" && ext != ".yml" {
			continue
		}
		f := &file{path: filepath.Join(dir, entry.Name())}
		if f.data, err = readLimited(f.path); err != nil {
			f.fail(1, "The file can't be read: %v.", err)
		}
		files = append(files, f)
	}
	return files, nil
}

func readLimited(path string) ([]byte, error) {
	// Opening a pipe would block, so look first.
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	r, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(r, maxFileBytes+1))
	if err = errors.Join(err, r.Close()); err == nil && len(data) > maxFileBytes {
		return nil, fmt.Errorf("a blueprint takes at most %d KiB", maxFileBytes>>10)
	}
	return data, err
}
