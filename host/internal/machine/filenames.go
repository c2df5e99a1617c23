package machine

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/cc"
)

// CheckResultName refuses a source file's name, or a built program, for a file that is to be written.
// Tab may have completed it, or the result's own name been forgotten, as in "--junit tests/*.cc".
func CheckResultName(path string) error {
	if cc.IsSource(path) || filepath.Ext(path) == ".go" {
		return fmt.Errorf("%s is the name of a source file", path)
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() { // opening a FIFO would wait
		if _, built := cc.BoardOf(path); built {
			return fmt.Errorf("%s is a built program", path)
		}
	}
	return nil
}

// OpenCore is core.Open, but it also recognizes a source file that was given by mistake.
func OpenCore(path string) (*core.Core, error) {
	saved, err := core.Open(path)
	if err != nil && cc.IsSource(path) && !errors.As(err, new(*fs.PathError)) {
		if info, statErr := os.Stat(path); statErr == nil && info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s is %w", path, core.ErrProgram)
		}
	}
	return saved, err
}
