package abi

// Sizes of the machine.
const (
	MaxSBCs  = 16
	PageSize = 4096

	KiB = 1 << 10
	MiB = 1 << 20
	GiB = 1 << 30
)
