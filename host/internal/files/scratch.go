package files

import (
	"os"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// folderOf returns the folder that a path lies beneath, and the path from there.
// A Go program's scratch folder is made when it is first named.
func (f *Folder) folderOf(path string) (*os.Root, string, error) {
	if !f.options.Scratch || !strings.HasPrefix(path+"/", abi.GoScratch+"/") {
		return f.dir, f.fromDir(path), nil
	}
	if f.scratch == nil {
		dir, err := os.MkdirTemp("", "backplane-scratch")
		if err != nil {
			return nil, "", err
		}
		if f.scratch, err = os.OpenRoot(dir); err != nil {
			os.Remove(dir)
			return nil, "", err
		}
	}
	return f.scratch, "." + strings.TrimPrefix(path, abi.GoScratch), nil
}

func (f *Folder) dropScratch() {
	if f.scratch != nil {
		f.scratch.Close()
		os.RemoveAll(f.scratch.Name())
		f.scratch = nil
	}
}
