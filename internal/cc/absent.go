package cc

import (
	"regexp"
	"slices"
)

// What the virt board lacks of a Unix system, and the unix board has.

const tryUnix = "build with --board unix, which has the system's own C library"

var (
	undefinedFunction = regexp.MustCompile(`^undefined reference to '(\w+)'$`)

	// systemHeader matches the error for a header of POSIX's or of glibc's.
	systemHeader = regexp.MustCompile(`^((?:(?:sys|net|netinet|arpa|linux|asm)/[\w/-]+` +
		`|aio|crypt|error|execinfo|features|fmtmsg|fts|ftw|ifaddrs|libintl|link|mntent|monetary|ndbm|netdb|nl_types|pty|resolv|shadow` +
		`|stdio_ext|stropts|syscall|sysexits|syslog|termios|trace|uchar|ucontext|ulimit|utmpx?|values|wait)\.h): No such file or directory$`)
)

// explainAbsentFunctions adds to the linker's errors about the functions that the board declares and lacks.
func (d *driver) explainAbsentFunctions(found []diagnostic) {
	declared := d.kit.Declared()
	for i := range found {
		if m := undefinedFunction.FindStringSubmatch(found[i].message); m != nil && slices.Contains(declared, m[1]) {
			found[i].message += ": the virt board does not have this function; " + tryUnix
		}
	}
}

// explainAbsentHeaders adds to the preprocessor's errors about the headers that the board lacks.
func (d *driver) explainAbsentHeaders(found []diagnostic) {
	for i := range found {
		if d.Board == Virt {
			found[i].message = systemHeader.ReplaceAllString(found[i].message, "$1: the virt board does not have this header; "+tryUnix)
		}
	}
}
