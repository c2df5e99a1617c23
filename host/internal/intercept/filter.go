//go:build amd64

package intercept

import (
	"maps"
	"slices"

	"golang.org/x/sys/unix"
)

// Offsets in struct seccomp_data.
const numberOffset, archOffset, argsOffset = 0, 4, 16

// code is a piece of a classic BPF program.
type code = []unix.SockFilter

var (
	allow  = verdict(unix.SECCOMP_RET_ALLOW)
	trap   = verdict(unix.SECCOMP_RET_USER_NOTIF)
	absent = verdict(unix.SECCOMP_RET_ERRNO | uint32(unix.ENOSYS))
)

func verdict(action uint32) code { return code{{Code: unix.BPF_RET | unix.BPF_K, K: action}} }

func load(offset int) code {
	return code{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: uint32(offset)}}
}

// loadArg loads an argument's lower half, which is all that Linux uses of an int.
func loadArg(i int) code { return load(argsOffset + 8*i) }

func and(mask uint32) code { return code{{Code: unix.BPF_ALU | unix.BPF_AND | unix.BPF_K, K: mask}} }

// ifEqual runs then if the loaded word is value.
func ifEqual(value uint32, then ...code) code {
	body := slices.Concat(then...)
	return append(code{{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: value, Jf: uint8(len(body))}}, body...)
}

// filter traps the calls of the table or, if no files are served, only reads of descriptor 0.
func filter(serving bool) code {
	native, foreign := load(numberOffset), allow
	if serving {
		// The calls of a 32-bit program, and those in an io_uring, would reach this computer's files.
		native, foreign = append(native, ifEqual(unix.SYS_IO_URING_SETUP, absent)...), absent
	}
	for _, number := range slices.Sorted(maps.Keys(calls)) {
		if serving {
			native = append(native, ifEqual(number, calls[number].test())...)
		} else if readsInput(number) {
			native = append(native, ifEqual(number, loadArg(0), ifEqual(0, trap), allow)...)
		}
	}
	skipForeign := code{{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.AUDIT_ARCH_X86_64, Jt: uint8(len(foreign))}}
	return slices.Concat(load(archOffset), skipForeign, foreign, native, allow)
}

// test decides whether a call is trapped.
func (r rule) test() code {
	switch {
	case r.fds != nil:
		return testDescriptors(r.fds...)
	case r.atFlags != 0: // glibc's fstat is such a call, with an empty path
		return slices.Concat(
			loadArg(0), ifEqual(unix.AT_FDCWD&(1<<32-1), trap),
			loadArg(r.atFlags), and(unix.AT_EMPTY_PATH), ifEqual(0, trap),
			testDescriptors(0))
	}
	return trap
}

// testDescriptors traps a call if mayBeServed holds for one of these arguments.
func testDescriptors(args ...int) (test code) {
	for _, i := range args {
		test = slices.Concat(test, loadArg(i), ifEqual(0, trap), and(^uint32(servedCount-1)), ifEqual(firstServed, trap))
	}
	return append(test, allow...)
}
