//go:build !amd64

package intercept

import (
	"fmt"
	"os/exec"
)

// A Supervisor answers the intercepted calls of one program.
type Supervisor struct{}

// Start fails: the table of calls is for x86-64.
func Start(*exec.Cmd, Config) (*Supervisor, error) {
	return nil, fmt.Errorf("%w: it takes an x86-64 processor", ErrUnavailable)
}

// Close does nothing.
func (*Supervisor) Close() {}
