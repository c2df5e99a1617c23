package toolchain

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/board/virt/tuning"
)

// The kernel's busiest paths are inlined far beyond what Go would do unasked; package tuning
// says which, and why. The only way to ask is a profile, and this file writes one in
// which each of tuning.Inlined is hot wherever one of tuning.Flat reaches it.

const kernelPackage = Module + "/kernel"

// flattenFlags make the compiler follow the profile at path. The kernel needs no
// tests for nil: the null page is not mapped.
func flattenFlags(path string) (flags []string) {
	quote := "'" // the go command knows two, and no escape
	if strings.Contains(path, quote) {
		quote = `"`
	}
	for _, pkg := range slices.Sorted(maps.Keys(tuning.InlinedHelpers)) {
		flags = append(flags, fmt.Sprintf("-gcflags=%s/%s=%s -d=disablenil=1,pgoinlinebudget=20000,pgoinlinecdfthreshold=100", Module, pkg, quote+"-pgoprofile="+path+quote))
	}
	return flags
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
		fmt.Fprintf(&profile, "%s\n%s\n%d 1\n", method(caller), callee, line)
	}
	for _, callee := range inlined {
		edge(roots[0], method(callee), longest+1)
	}
	for _, pkg := range slices.Sorted(maps.Keys(tuning.InlinedHelpers)) {
		for _, callee := range tuning.InlinedHelpers[pkg] {
			edge(roots[0], Module+"/"+pkg+"."+callee, longest+1)
		}
	}
	// The compiler knows a call site by its line, less the line on which the root
	// starts, whichever file it was inlined from. So all lines are hot.
	for _, root := range roots {
		for line := -longest; line <= longest; line++ {
			edge(root, method(inlined[0]), line)
		}
	}
	return profile.Bytes(), nil
}

func method(name string) string { return kernelPackage + ".(*Kernel)." + name }
