//go:build tamago

package kernel

import "github.com/concurrent-c/backplane/board/virt"

// processor is an alias, not an interface, so that its methods can be inlined.
type processor = virt.CPU
