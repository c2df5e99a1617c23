//go:build !tamago && !unixboard

package kernel

import "embed"

// Source is what runs on an SBC of this folder. The backplane command builds its kernel from it.
//
//go:embed *.go
var Source embed.FS
