package main

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/host"
)

func machineFlags(flags *pflag.FlagSet, c *host.Config) {
	flags.IntVar(&c.SBCs, "sbcs", host.DefaultSBCs, "the `number` of SBCs, 1 to 16")
	flags.Func("slice", "the `time` after which processes of equal priority take turns (default 5ms, or as the seed decides)", func(text string) (err error) {
		if c.Slice, err = time.ParseDuration(text); err == nil && c.Slice == 0 { // which to package host means the default
			err = host.CheckSlice(0)
		}
		return err
	})
	flags.Func("seed", "follow the irregular schedule that this `number` decides, the same each time", func(text string) (err error) {
		if c.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			return errors.New("give a whole number that is not negative")
		}
		c.Seeded = true
		return nil
	})
	flags.Func("env", "give the program this `NAME=VALUE`; with --seed it inherits no others", func(text string) error {
		if strings.Index(text, "=") < 1 {
			return errors.New("give NAME=VALUE")
		}
		c.Env = append(slices.Clip(c.Env), text)
		return nil
	})
	flags.StringVar(&c.Dir, "dir", ".", "the `folder` whose files the program may use")
	flags.Func("stack", "the `size` of each stack, such as 64K or 2M (default 256K, and 8M for main)", func(text string) (err error) {
		c.Stack, err = parseSize(text)
		return err
	})
}

func compilerFlags(flags *pflag.FlagSet, o *cc.Options) {
	flags.StringArrayVarP(&o.Include, "include", "I", nil, "look for headers in this `folder` too")
	flags.StringArrayVarP(&o.Define, "define", "D", nil, "define a `macro`, as NAME or NAME=VALUE")
	flags.StringVarP(&o.Optimize, "optimize", "O", "2", "gcc's optimization `level`: 0, 1, 2, 3, s or g")
}

var sizePattern = regexp.MustCompile(`^(\d{1,10})(?:([KMG])I?)?B?$`)

// parseSize reads a number of bytes, or of K, M or G, which are powers of 1024.
func parseSize(text string) (uint64, error) {
	parts := sizePattern.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return 0, errors.New("give a size such as 65536, 64K or 2M")
	}
	n, _ := strconv.ParseUint(parts[1], 10, 64)
	if n == 0 {
		return 0, errors.New("a size must be more than 0")
	}
	return n << map[string]int{"K": 10, "M": 20, "G": 30}[parts[2]], nil
}
