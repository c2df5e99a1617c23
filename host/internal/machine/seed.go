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

// lockstep reports whether the seed decides the whole run. A Go task cannot be
// preempted, so one that spins would never pass the turn on.
func (c Config) lockstep() bool { return c.Seeded && !c.Program.Go }

func (c Config) slice() time.Duration {
	if c.lockstep() && !c.Program.Checked { // a checked program chooses its own switches
		return cmp.Or(c.Slice, finestSlice<<((c.Seed-1)%sliceScales))
	}
	return cmp.Or(c.Slice, DefaultSlice)
}

// argsAndEnv returns the arguments and the environment. In lockstep they leave
// out what differs from one shell or command to the next.
func (c Config) argsAndEnv() (args, env []string) {
	if !c.lockstep() {
		return c.Args, slices.Concat(c.Env, c.Inherited)
	}
	if args = slices.Clone(c.Args); len(args) != 0 {
		args[0] = filepath.Base(args[0])
	}
	return args, c.Env
}
