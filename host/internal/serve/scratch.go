package serve

import (
	"os"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// folderOf returns the folder that a path lies beneath, and the path from there.
// A Go program's scratch folder is made when it is first named.
func (s *Server) folderOf(path string) (*os.Root, string, error) {
	if !s.mem.Boot.Go || !strings.HasPrefix(path+"/", abi.GoScratch+"/") {
		return s.Dir, path, nil
	}
	if s.scratch == nil {
		dir, err := os.MkdirTemp("", "backplane-scratch")
		if err != nil {
			return nil, "", err
		}
		if s.scratch, err = os.OpenRoot(dir); err != nil {
			os.Remove(dir)
			return nil, "", err
		}
	}
	return s.scratch, "." + strings.TrimPrefix(path, abi.GoScratch), nil
}

func (s *Server) dropScratch() {
	if s.scratch != nil {
		s.scratch.Close()
		os.RemoveAll(s.scratch.Name())
		s.scratch = nil
	}
}
