// Package probe gives the benchmarks what package host does not offer to users.
// As with net/http/httptrace, the hooks travel in a context, so the public API
// does not mention them.
package probe

import (
	"context"
	"os"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Probe changes how host.Boot starts a machine, and looks at what the run leaves.
type Probe struct {
	Kernel string // the path of an image to boot in place of the ordinary kernel

	// CountInstructions makes the machine's clock advance by 1 ns for each instruction. The program must
	// not be idle while it waits for the host: the clock would skip to its end, where every alarm is due at once.
	CountInstructions bool

	// Ended, if set, is called when the run is over, before the memory is freed.
	Ended func(tables *abi.Tables, ram *os.File)
}

type key struct{}

// With returns a context that carries p.
func With(ctx context.Context, p Probe) context.Context { return context.WithValue(ctx, key{}, p) }

// From returns the probe that ctx carries, or the zero Probe, which changes nothing.
func From(ctx context.Context) Probe {
	p, _ := ctx.Value(key{}).(Probe)
	return p
}
