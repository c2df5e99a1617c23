package toolchain

import (
	"bytes"
	"fmt"
	"io/fs"
	"strings"

	"github.com/concurrent-c/backplane/board/virt/tuning"
)

// The kernel's busiest paths are inlined far beyond what Go would do unasked; package tuning
// says which, and why. The only way to ask is a profile, and this file writes one in
// which each of tuning.Inlined is hot wherever one of tuning.Flat reaches it.

const kernelPackage = Module + "/kernel"

// flattenFlags make the compiler follow the profile at path. The kernel needs no
// tests for nil: the null page is not mapped.
func flattenFlags(path string) string {
	quote := "'" // the go command knows two, and no escape
	if strings.Contains(path, quote) {
		quote = `"`
	}
	return fmt.Sprintf("-gcflags=%s=%s -d=disablenil=1,pgoinlinebudget=20000,pgoinlinecdfthreshold=100", kernelPackage, quote+"-pgoprofile="+path+quote)
}

// flattenProfile is in the text form of go tool preprofile.
func flattenProfile(source fs.FS) ([]byte, error) {
	names, err := fs.Glob(source, "*.go")
	if err != nil {
		return nil, err
	}
	var profile bytes.Buffer
	profile.WriteString("GO PREPROFILE V1\n")
	roots, inlined := tuning.Flat, tuning.Inlined
	longest := 0
	for _, name := range names {
		text, err := fs.ReadFile(source, name)
		if err != nil {
			return nil, err
		}
		longest = max(longest, strings.Count(string(text), "\n"))
	}
	edge := func(caller, callee string, line int) {
		fmt.Fprintf(&profile, "%s\n%s\n%d 1\n", method(caller), method(callee), line)
	}
	for _, callee := range inlined {
		edge(roots[0], callee, longest+1)
	}
	// The compiler knows a call site by its line, less the line on which the root
	// starts, whichever file it was inlined from. So all lines are hot.
	for _, root := range roots {
		for line := -longest; line <= longest; line++ {
			edge(root, inlined[0], line)
		}
	}
	return profile.Bytes(), nil
}

func method(name string) string { return kernelPackage + ".(*Kernel)." + name }
