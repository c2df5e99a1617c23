package textfile

import (
	"fmt"
	"io"
	"os"
)

// ReadFile returns the decoded text of a regular file of at most limit bytes.
// It does not open anything else, since a pipe or a device could block.
func ReadFile(path string, limit int64) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	case info.Size() > limit:
		return nil, fmt.Errorf("%s has more than %d bytes", path, limit)
	}
	raw, err := readUpTo(path, limit)
	if err != nil {
		return nil, err
	}
	text, _, err := Decode(raw)
	return text, err
}

// readUpTo does not rely on the file's size, which Linux gives as 0 under /proc.
func readUpTo(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}
