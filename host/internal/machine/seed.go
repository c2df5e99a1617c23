package machine

import (
	"cmp"
	"path/filepath"
	"slices"
	"time"
)

// Seeds take time slices from finestSlice up, by doubling, in sliceScales steps.
const (
	finestSlice = 20 * time.Microsecond
	sliceScales = 8
)

// A switch in a Go program takes longer than the finest slices.
const scalesTooFineForGo = 3

func (c Config) slice() time.Duration {
	switch {
	case !c.Seeded || c.Program.Checked: // a checked program chooses its own switches
		return cmp.Or(c.Slice, DefaultSlice)
	case c.Program.Go:
		return cmp.Or(c.Slice, finestSlice<<(scalesTooFineForGo+(c.Seed-1)%(sliceScales-scalesTooFineForGo)))
	}
	return cmp.Or(c.Slice, finestSlice<<((c.Seed-1)%sliceScales))
}

// argsAndEnv returns the arguments and the environment. In lockstep they leave
// out what differs from one shell or command to the next.
func (c Config) argsAndEnv() (args, env []string) {
	if !c.Seeded {
		return c.Args, slices.Concat(c.Env, c.Inherited)
	}
	if args = slices.Clone(c.Args); len(args) != 0 {
		args[0] = filepath.Base(args[0])
	}
	return args, c.Env
}
