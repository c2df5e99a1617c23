package virt

import (
	"io/fs"
	"regexp"
	"sync"
)

// CheckedFunctions lists the functions of the C library for which the checker has wrappers; see src/check/wrap.h.
var CheckedFunctions = sync.OnceValue(func() (names []string) {
	wrapper := regexp.MustCompile(`(?m)^WRAP\([^,]+, (\w+),`)
	files, _ := fs.Glob(source, "src/check/*.c") // neither call can fail on embedded files
	for _, file := range files {
		text, _ := source.ReadFile(file)
		for _, m := range wrapper.FindAllSubmatch(text, -1) {
			names = append(names, string(m[1]))
		}
	}
	return names
})
