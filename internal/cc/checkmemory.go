package cc

import "github.com/concurrent-c/backplane/internal/crt"

// memoryCheckFlags have the compiler check indexes and arithmetic, and keep each
// call that the checker must see: it would otherwise expand some, and drop others.
func memoryCheckFlags() []string {
	const checks = "bounds,integer-divide-by-zero,signed-integer-overflow"
	flags := []string{"-fsanitize=" + checks, "-fno-sanitize-recover=" + checks}
	// Without these it drops a block that is never read, and the writes to it.
	flags = append(flags, "-fno-allocation-dce", "-fno-tree-pta", "-fno-tree-dse")
	for _, name := range append([]string{"malloc", "calloc", "realloc", "aligned_alloc", "posix_memalign", "free"}, crt.CheckedFunctions()...) {
		if name != "strlen" { // it is not expanded, and a static variable's initializer may use it
			flags = append(flags, "-fno-builtin-"+name)
		}
	}
	return flags
}
