package runner

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc"
)

// This file gives each boot the devices that its test's directives ask for.

// A scratchDisk is what each boot's own disk begins as: zeros, or a copy of an image.
type scratchDisk struct {
	size  int64
	image string
}

const sectorSize = 512

var diskSize = regexp.MustCompile(`(?i)^(\d{1,9}) ?(?:([KMG])I?)?B?$`)

func (r reader) scratchDisk(value string) error {
	if parts := diskSize.FindStringSubmatch(value); parts != nil {
		size, _ := strconv.ParseInt(parts[1], 10, 64)
		if size <<= map[string]int{"K": 10, "M": 20, "G": 30}[strings.ToUpper(parts[2])]; size == 0 || size%sectorSize != 0 {
			return fmt.Errorf("the size must be a positive multiple of %d bytes, and %s is not", sectorSize, value)
		}
		r.disk = &scratchDisk{size: size}
		return nil
	}
	image := r.beside(value)
	switch info, err := os.Stat(image); {
	case err != nil || !info.Mode().IsRegular():
		return fmt.Errorf("give a size such as 1M, or an image to copy; there is no file %s", image)
	case info.Size() == 0 || info.Size()%sectorSize != 0:
		return fmt.Errorf("the size must be a positive multiple of %d bytes, and that of %s is %d", sectorSize, image, info.Size())
	}
	r.disk = &scratchDisk{image: image}
	return nil
}

func (r reader) serialStep(value string) error {
	verb := strings.Fields(value)[0]
	apply := map[string]func(string) error{"send": r.sending, "expect": r.expecting}[verb]
	if value = strings.TrimSpace(value[len(verb):]); apply == nil || value == "" {
		return errors.New(`write serial send "TEXT" or serial expect REGEXP`)
	}
	err := apply(value)
	r.steps[len(r.steps)-1].serial = true
	return err
}

func usesSerial(steps []step) bool {
	return slices.ContainsFunc(steps, func(s step) bool { return s.serial })
}

func (t *Test) hasOwnDevices() bool { return t.disk != nil || usesSerial(t.steps) }

// settleDevices follows the directives. A test's own devices replace those of the flags, and tie it to one machine of the virt board.
func (t *Test) settleDevices() error {
	if !t.hasOwnDevices() {
		return nil
	}
	if t.only != nil && *t.only != cc.Virt || slices.ContainsFunc(t.machines, func(n int) bool { return n > 1 }) {
		return fmt.Errorf("%s: a disk and a serial line are only for one machine of the virt board", t.Path)
	}
	c := &t.Machine
	t.only = new(cc.Virt)
	t.tieToOneMachine()
	if t.disk != nil {
		c.Disk = ""
	}
	if usesSerial(t.steps) {
		c.Serial, c.SerialFile, c.SerialInput = nil, "", ""
	}
	return nil
}

// create makes the disk in a folder, and returns its path.
func (d *scratchDisk) create(dir string) (path string, err error) {
	if path = filepath.Join(dir, diskFile); d.image != "" {
		err = copyImage(path, d.image)
	} else if err = os.WriteFile(path, nil, 0o666); err == nil {
		err = os.Truncate(path, d.size)
	}
	if err != nil {
		return "", fmt.Errorf("making a scratch disk: %w", err)
	}
	return path, nil
}

// copyImage leaves holes for zeros, so that a large disk takes only the room of what is on it.
func copyImage(to, from string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	const blockSize = 64 << 10
	block, zeros := make([]byte, blockSize), string(make([]byte, blockSize))
	var size int64
	for n := 0; err == nil; size += int64(n) {
		if n, err = source.Read(block); err == nil && string(block[:n]) != zeros[:n] {
			_, err = target.WriteAt(block[:n], size)
		}
	}
	if err == io.EOF {
		err = target.Truncate(size)
	}
	return errors.Join(err, target.Close())
}
