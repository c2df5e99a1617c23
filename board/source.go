//go:build !tamago && !unixboard

package board

import "embed"

// Source is what runs on an SBC of this folder. The backplane command builds its kernel from it.
//
//go:embed *.go paging virt unix
var Source embed.FS
