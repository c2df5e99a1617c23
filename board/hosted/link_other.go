//go:build !linux

package hosted

// Only Linux has nodes.

func (*Machine) joinNode() {}

// IsLaterMachine reports false.
func IsLaterMachine() bool { return false }
