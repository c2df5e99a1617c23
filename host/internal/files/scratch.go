package files

import (
	"io/fs"
	"os"
)

// makeScratch makes a Go program's scratch folder, when that is first named.
func (f *Folder) makeScratch() error {
	if f.scratch != nil {
		return nil
	}
	dir, err := os.MkdirTemp("", "backplane-scratch")
	if err != nil {
		return err
	}
	if f.scratch, err = os.OpenRoot(dir); err != nil {
		os.Remove(dir)
	}
	return err
}

func (f *Folder) dropScratch() {
	if f.scratch == nil {
		return
	}
	// The program may have taken away the right to empty a folder.
	fs.WalkDir(f.scratch.FS(), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			f.scratch.Chmod(path, 0o700)
		}
		return nil
	})
	f.scratch.Close()
	os.RemoveAll(f.scratch.Name())
	f.scratch = nil
}
