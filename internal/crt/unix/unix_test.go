package unix

import (
	"io/fs"
	"path"
	"regexp"
	"strings"
	"testing"
)

func TestAnotherProcessorIsNamed(t *testing.T) {
	const want = "the unix board needs Linux on x86-64, and this is linux on arm64: use --board virt"
	if err := checkHost("linux", "arm64"); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestOnlyTheProcessorsOwnFilesKnowIt(t *testing.T) {
	machine := regexp.MustCompile(`__asm__ __volatile__|\bREG_[A-Z]|\bgregs\b|ARCH_SET_|__seg_|R_X86`)
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(path.Base(name), "x86_64.") {
			return err
		}
		text, err := fs.ReadFile(source, name)
		if found := machine.Find(text); found != nil {
			t.Errorf("%s has %s", name, found)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
