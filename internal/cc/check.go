package cc

import (
	"errors"
	"regexp"
	"slices"
)

// checkFlags have the compiler call the checker at each access. It warns that fences are not followed, but here they are.
var checkFlags = []string{"-fsanitize=thread", "-Wno-tsan"}

// frameFlags keep the frame pointers, by which the checker walks a stack. With those, gcc's last scheduling pass may move a
// store into a large frame ahead of the move of the stack pointer, and an overflow there would look like a bad pointer.
var frameFlags = []string{"-fno-omit-frame-pointer", "-fno-schedule-insns2"}

// ErrCheckOnUnix refuses to check a program for the unix board.
var ErrCheckOnUnix = errors.New("--check works on the virt board only, not on unix")

// instrumentation returns the flags that follow the user's, for a file that the compiler proper reads.
func (d *driver) instrumentation(in *input) []string {
	if !d.Check || in.language.form == forAssembler {
		return nil
	}
	return slices.Concat(frameFlags, checkFlags, memoryCheckFlags())
}

var undefinedHook = regexp.MustCompile(`^undefined reference to '(__tsan_|__ubsan_|__bp_check|__bp_quick_offsets|__bp_epoch_cell|__bp_known_frames)\w*'$`)

var undefinedPlainName = regexp.MustCompile(`^undefined reference to '__bp_(self|fail)'$`) // see <bp/gate.h>

// explainUncheckedLink replaces the linker's errors about files that were compiled with --check and linked without, or the other way round.
func (d *driver) explainUncheckedLink(found []diagnostic) []diagnostic {
	for _, diag := range found {
		if !d.Check && undefinedHook.MatchString(diag.message) {
			return []diagnostic{{severity: severityError, message: "a file of this program was compiled with --check: give that flag when linking too"}}
		}
		if d.Check && undefinedPlainName.MatchString(diag.message) {
			diag.message = "a file of this program synchronizes, and was compiled without --check: give that flag when compiling each"
			return []diagnostic{diag}
		}
	}
	return found
}
