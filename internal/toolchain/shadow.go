package toolchain

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// shadow makes dir look like the folder real, with some files changed or, where
// their text is nil, gone. Whatever is untouched is a symbolic link, to a whole
// folder where it can be: go:embed refuses a link, but not a file in a linked folder.
func shadow(dir, real string, changed map[string][]byte) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	below := map[string]map[string][]byte{}
	for path, text := range changed {
		folder, rest, nested := strings.Cut(path, "/")
		if nested {
			if below[folder] == nil {
				below[folder] = map[string][]byte{}
			}
			below[folder][rest] = text
		} else if text != nil {
			if err := os.WriteFile(filepath.Join(dir, path), text, 0o666); err != nil {
				return err
			}
		}
	}
	for folder, changed := range below {
		if err := shadow(filepath.Join(dir, folder), filepath.Join(real, folder), changed); err != nil {
			return err
		}
	}
	entries, err := os.ReadDir(real)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if _, replaced := changed[name]; !replaced && below[name] == nil {
			if err := os.Symlink(filepath.Join(real, name), filepath.Join(dir, name)); err != nil {
				return err
			}
		}
	}
	return nil
}
