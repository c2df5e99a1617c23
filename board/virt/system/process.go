//go:build tamago

package system

import "syscall"

// What a program is told of itself and its system. It is what a C program
// is told, and the same on every host, so that a seeded run replays anywhere.

// umask is this SBC's. The host's own applies besides.
var umask uintptr

// serveProcess serves the calls that need no host.
func serveProcess(trap uintptr, a *[6]uintptr) int64 {
	switch trap {
	case syscall.SYS_GETPID, syscall.SYS_GETTID:
		return 1
	case syscall.SYS_GETPPID, syscall.SYS_GETUID, syscall.SYS_GETEUID, syscall.SYS_GETGID, syscall.SYS_GETEGID, syscall.SYS_GETGROUPS:
		return 0
	case syscall.SYS_UMASK:
		old := umask
		umask = a[0] & 0o777
		return int64(old)
	case syscall.SYS_UNAME:
		*(*syscall.Utsname)(pointer(a[0])) = syscall.Utsname{
			Sysname: unameField("Backplane"), Nodename: unameField("backplane"),
			Release: unameField("1"), Version: unameField("virt"), Machine: unameField("riscv64"),
		}
		return 0
	}
	return fail(syscall.ENOSYS)
}

func unameField(text string) (field [65]uint8) {
	copy(field[:], text)
	return field
}
