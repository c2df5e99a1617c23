//go:build unixboard

package kernel

import "github.com/concurrent-c/backplane/board/unix"

type processor = unix.CPU
