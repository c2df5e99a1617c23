// Package common is the part of the C run-time that every board shares: its
// source, and what a build needs to know of any gcc.
//
// The source is portable C and C++. It reaches the machine only through the
// board's <bp/board.h>, whose contents include/bp/gate.h specifies.
package common

import "embed"

// Source holds the headers, the library's source files, and a linker script for the names of <microkernel.h>.
//
//go:embed include src microkernel.ld
var Source embed.FS

// MainArchive is linked whole into every program.
const MainArchive = "libbackplane.a"
