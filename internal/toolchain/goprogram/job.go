package goprogram

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// A job is one build of a package, for either board.
type job struct {
	Options
	goCommand func(args ...string) *exec.Cmd // prepares the board's go command, in dir
	dir       string
	targets   []string // how the go command names the package there

	flags     []string          // for go build and go test
	workspace string            // the text of a go.work to use in place of the user's, if any
	overlay   map[string]string // the texts of files that are added or replaced, by their paths
	counters  string            // countersInMemory or countersInFile
}

// add gives the package another file.
func (j *job) add(name, text string) {
	j.overlay = map[string]string{filepath.Join(j.dir, name): text}
	if j.targets[0] != "." {
		j.targets = append(j.targets, name)
	}
}

// run writes the program to the file out.
func (j job) run(ctx context.Context, out string) error {
	if j.Coverage == nil {
		return j.compile(ctx, out)
	}
	var complaints strings.Builder
	counted, coverage, err := j.withCounters()
	if counted.Diagnostics = &complaints; err == nil {
		err = counted.compile(ctx, out)
	}
	if err == nil {
		*j.Coverage = *coverage
		return nil
	}
	// The user's own mistakes are to be shown as they are without counters.
	if err := j.compile(ctx, out); err != nil {
		return err
	}
	return fmt.Errorf("%s cannot be built for coverage, though it can without: %v\n%s", j.dir, err, &complaints)
}

// compile runs the go command that writes out.
func (j job) compile(ctx context.Context, out string) error {
	verb := []string{"build"}
	if j.Test {
		verb = []string{"test", "-c", "-vet=off"}
	}
	cmd, err := j.command(slices.Concat(verb, j.flags, []string{"-o", out})...)
	if err != nil {
		return err
	}
	if _, err := tools.Output(cmd); err != nil && ctx.Err() == nil {
		_, complaints, _ := strings.Cut(err.Error(), "\n")
		fmt.Fprintln(j.Diagnostics, complaints)
		return ErrFailed
	}
	if info, err := os.Stat(out); j.Test && ctx.Err() == nil && (err != nil || info.Size() == 0) {
		return ErrNoTests
	}
	return ctx.Err()
}

// command prepares the go command to work on the package, with the overlay and the workspace.
func (j job) command(args ...string) (*exec.Cmd, error) {
	setup, err := j.setup()
	if err != nil {
		return nil, err
	}
	cmd := j.goCommand(slices.Concat(args, []string{"-overlay", filepath.Join(setup, "overlay.json")}, j.targets)...)
	cmd.Env = append(cmd.Env, "GOTMPDIR="+setup) // what the go command leaves when it is killed then lies in the cache
	if j.workspace != "" {
		cmd.Env = append(cmd.Env, "GOWORK="+filepath.Join(setup, "go.work"))
	}
	return cmd, nil
}

// setup returns a folder of the cache with go.work, overlay.json and the files that it names.
func (j job) setup() (string, error) {
	root, err := cache.Root() // the overlay holds paths in it
	if err != nil {
		return "", err
	}
	paths, facts := slices.Sorted(maps.Keys(j.overlay)), []string{root, j.workspace}
	for _, path := range paths {
		facts = append(facts, path, j.overlay[path])
	}
	key, err := cache.Key(embed.FS{}, facts...)
	if err != nil {
		return "", err
	}
	return cache.Dir("go", key, func(setup string) error {
		replace := map[string]string{}
		for i, path := range paths {
			replace[path] = filepath.Join(setup, fmt.Sprint(i, ".go"))
			if err := os.WriteFile(replace[path], []byte(j.overlay[path]), 0o666); err != nil {
				return err
			}
		}
		overlay, err := json.Marshal(map[string]any{"Replace": replace})
		return errors.Join(err,
			os.WriteFile(filepath.Join(setup, "go.work"), []byte(j.workspace), 0o666),
			os.WriteFile(filepath.Join(setup, "overlay.json"), overlay, 0o666))
	})
}
