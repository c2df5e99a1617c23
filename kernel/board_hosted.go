//go:build !tamago

package kernel

import "github.com/concurrent-c/backplane/board/hosted"

type processor = hosted.CPU
