package core_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/crt"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// An image of the first release has the C library's debugging information too.
func TestTheLibrariesAreToldFromTheProgram(t *testing.T) {
	t.Parallel()
	saved, err := core.Open("../../../tests/testdata/monitor/version1.core")
	if err != nil {
		t.Fatal(err)
	}
	info := saved.Info
	files := map[bool][]string{}
	for _, v := range info.Statics() {
		if !strings.HasPrefix(v.Name, "__") { // the translator's
			files[v.Library] = append(files[v.Library], v.File)
		}
	}
	if own := slices.Compact(files[false]); !slices.Equal(own, []string{"values.cc"}) || !slices.Contains(files[true], "environ.c") {
		t.Errorf("the program's variables are from %v, and the libraries' from %v", own, files[true])
	}
	if folders := info.LibraryFolders(); !slices.ContainsFunc(folders, func(dir string) bool { return strings.HasSuffix(dir, "/libc/string") }) {
		t.Errorf("the libraries' folders are %v", folders)
	}
}

func TestTheRunTimeIsBuiltWithThePrefixThatIsLookedFor(t *testing.T) {
	if crt.SourcePrefix != debuginfo.RuntimePrefix {
		t.Errorf("images have %q, and the host looks for %q", crt.SourcePrefix, debuginfo.RuntimePrefix)
	}
}
