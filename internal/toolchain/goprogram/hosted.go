package goprogram

import (
	"context"
	"embed"
	"os/exec"
	"slices"

	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// BuildHosted is Build for the hosted board. It writes the executable that plain
// go run or go test would run, with the version of Backplane that the module requires.
func BuildHosted(ctx context.Context, o Options, out string, args []string) error {
	dir, targets, err := locate(args)
	if err != nil {
		return err
	}
	path, err := tools.Go.Path()
	if err != nil {
		return err
	}
	key, err := cache.Key(embed.FS{})
	if err != nil {
		return err
	}
	// What the go command leaves when it is killed then lies in the cache.
	scratch, err := cache.Dir("hosted", key, func(string) error { return nil })
	if err != nil {
		return err
	}
	command := func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, path, args...)
		cmd.Dir = dir
		cmd.Env = append(cmd.Environ(), "GOTMPDIR="+scratch)
		return cmd
	}
	name, err := packageName(command, targets)
	if err != nil {
		return err
	}
	if err := o.checkName(args[0], name); err != nil {
		return err
	}
	return o.compile(ctx, command(slices.Concat(o.verb(), []string{"-o", out}, targets)...), out)
}
