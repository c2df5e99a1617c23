//go:build !tamago && !unixboard

package kernel

import "github.com/concurrent-c/backplane/board/hosted"

type processor = hosted.CPU
