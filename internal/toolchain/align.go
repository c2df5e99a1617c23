package toolchain

import (
	"debug/elf"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/concurrent-c/backplane/board/virt/tuning"
	"github.com/concurrent-c/backplane/internal/abi"
)

// QEMU must look up every jump from one page to another, so the kernel's loop
// and the board's way into a task should share one page. Go has no way to ask
// for that. This file arranges it in the copy of the source that is built.

// loopFirst makes the loop the first function of its package, and so the
// neighbour of the board's last. Functions are laid out in the order of their files' names.
func loopFirst(tree string) error {
	file := filepath.Join(tree, "kernel", tuning.LoopFile)
	text, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	first := filepath.Join(filepath.Dir(file), "0.go")
	return errors.Join(os.WriteFile(first, append([]byte("//line "+kernelPackage+"/"+tuning.LoopFile+":1\n"), text...), 0o666), os.Remove(file))
}

// padToPage moves the pair to the start of a page, going by an image that was
// built without padding.
func padToPage(tree, image string) error {
	start, _, err := loopSpan(image)
	if err != nil {
		return err
	}
	padding := strings.Repeat("WORD $0\n", int(-start%abi.PageSize/4))
	return os.WriteFile(filepath.Join(tree, "board/virt/padding.h"), []byte(padding), 0o666)
}

// loopSpan returns where the pair begins and ends.
func loopSpan(image string) (start, end uint64, err error) {
	file, err := elf.Open(image)
	if err != nil {
		return 0, 0, err
	}
	defer file.Close()
	symbols, err := file.Symbols()
	for _, s := range symbols {
		switch s.Name {
		case Module + "/board/virt." + tuning.RunTask + ".abi0":
			start = s.Value
		case method(tuning.Loop):
			end = s.Value + s.Size
		}
	}
	return start, end, err
}
