package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/internal/cc"
)

func machineFlags(flags *pflag.FlagSet, c *host.Options) {
	flags.IntVar(&c.SBCs, "sbcs", host.DefaultSBCs, "the `number` of SBCs, 1 to 16")
	flags.Func("slice", "the `time` after which processes of equal priority take turns (default 5ms, or as the seed decides)", func(text string) (err error) {
		if c.Slice, err = time.ParseDuration(text); err == nil && c.Slice == 0 { // package host would take 0 for the default
			err = fmt.Errorf("--slice must be at least %v, not 0s", host.MinSlice)
		}
		return err
	})
	flags.Func("seed", "take the schedule from this `number`: the same seed repeats the same run", func(text string) (err error) {
		if c.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			return errors.New("give a whole number that is not negative")
		}
		c.Seeded = true
		return nil
	})
	flags.Func("env", "give the program this `NAME=VALUE`; with --seed it gets no other variables", func(text string) error {
		if strings.Index(text, "=") < 1 {
			return errors.New("give NAME=VALUE")
		}
		c.Env = append(slices.Clip(c.Env), text)
		return nil
	})
	flags.StringVar(&c.Dir, "dir", ".", "the program's current `folder`; on virt it can use no files outside")
	flags.Func("stack", "the `size` of each stack, such as 64K or 2M (default 256K, and 8M for main)", func(text string) (err error) {
		c.Stack, err = parseSize(text)
		return err
	})
	deviceFlags(flags, c)
}

func deviceFlags(flags *pflag.FlagSet, c *host.Options) {
	fileFlag := func(name, usage string, set func(path string) error) {
		flags.Func(name, usage, func(path string) error {
			if path == "" {
				return errors.New("give a file")
			}
			return set(path)
		})
	}
	fileFlag("disk", "put a virtio disk on the bus, with this `file` as its raw image", func(path string) error {
		c.Disk = path
		return nil
	})
	fileFlag("serial", "add a serial line that appends to this `file`, or with 'pty' leads to a new pseudo-terminal", func(path string) (err error) {
		if c.Serial, c.SerialFile = nil, path; path == "pty" {
			c.SerialFile = ""
			c.Serial, err = serialPty()
		}
		return err
	})
	fileFlag("serial-input", "add a serial line on which the program receives this `file`", func(path string) error {
		c.SerialInput = path
		return nil
	})
}

// checkMachine checks the values of machineFlags.
func checkMachine(o host.Options) error {
	if o.SBCs == 0 { // package host would take 0 for the default
		return fmt.Errorf("--sbcs must be from 1 to %d, not 0", host.MaxSBCs)
	}
	return withFlagNames(o.Check())
}

func buildFlags(flags *pflag.FlagSet, o *host.BuildOptions) {
	sourceFlags(flags, &o.Include, &o.Define, &o.Optimize, &o.Check)
	flags.BoolVar(&o.Leaks, "leaks", false, "as --check, and at the exit list the heap blocks that nothing points to")
	flags.StringArrayVarP(&o.Libraries, "library", "l", nil, "link the library of this `name`")
	// pflag reads gcc's -pthread as -p with the value "thread".
	flags.FuncP("posix", "p", "", func(rest string) error {
		if rest != "thread" {
			return errors.New("the only such flag is -pthread")
		}
		o.Define, o.Libraries = append(o.Define, "_REENTRANT"), append(o.Libraries, "pthread")
		return nil
	})
	flags.MarkHidden("posix")
}

// boardFlag leaves the board empty by default, for an executable says which is its own.
func boardFlag(flags *pflag.FlagSet, board *host.Board, usage string) {
	flags.Func("board", usage, func(name string) error {
		if *board = host.Board(name); name == "" {
			return errors.New("give virt or unix")
		}
		return nil
	})
}

// compilerFlags is buildFlags for the cc command, which drives the compiler directly.
func compilerFlags(flags *pflag.FlagSet, o *cc.Options) {
	sourceFlags(flags, &o.Include, &o.Define, &o.Optimize, &o.Check)
}

func sourceFlags(flags *pflag.FlagSet, include, define *[]string, optimize *string, check *bool) {
	flags.BoolVar(check, "check", false, "build the program so that it stops at a data race or a misuse of memory (virt only)")
	flags.StringArrayVarP(include, "include", "I", nil, "look for headers in this `folder` too")
	flags.StringArrayVarP(define, "define", "D", nil, "define a `macro`, as NAME or NAME=VALUE")
	flags.StringVarP(optimize, "optimize", "O", "2", "gcc's optimization `level`: 0, 1, 2, 3, s or g; for Go, 0 turns optimization off")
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
