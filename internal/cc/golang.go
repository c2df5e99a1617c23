package cc

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
)

// IsGo reports whether the job names a Go package, by its folder or its files.
func (j *Job) IsGo() bool { return slices.ContainsFunc(j.inputs, (*input).isGo) }

// isGo passes over a folder with nothing of Go's in it, which is more likely a slip in a command for C.
func (in *input) isGo() bool {
	if in.language != nil || in.stream != nil {
		return false
	}
	entries, _ := os.ReadDir(in.name)
	return filepath.Ext(in.name) == ".go" || slices.ContainsFunc(entries, func(e os.DirEntry) bool { return isGoSource(e.Name()) })
}

// RunGo is Run for such a job. Of the job's settings it uses only the board, -O0, the output and the diagnostics.
func (j *Job) RunGo(ctx context.Context) error {
	var files []string
	for _, in := range j.inputs {
		if !in.isGo() {
			return fmt.Errorf("%s cannot be part of a Go program, which is one folder or some of its .go files", in.name)
		}
		files = append(files, in.name)
	}
	if len(files) > 1 && filepath.Ext(files[0]) != ".go" {
		return fmt.Errorf("%s is a folder, and so a whole Go program: %s cannot be added to it", files[0], files[1])
	}
	if err := checkOutput(j.imagePath(), Image, j.inputs); err != nil {
		return err
	}
	var scratch scratch
	defer scratch.close()
	_, linked, err := scratch.create()
	if err != nil {
		return err
	}
	build := goprogram.Build
	if j.Board == Unix {
		build = goprogram.BuildHosted
	}
	if err := build(ctx, goprogram.Options{Unoptimized: j.Optimize == "0", Diagnostics: j.Diagnostics}, linked, files); errors.Is(err, goprogram.ErrFailed) {
		return ErrFailed
	} else if err != nil {
		return err
	}
	return j.writeResults(&input{object: linked})
}

// isGoSource goes by a file's name.
func isGoSource(path string) bool {
	return filepath.Ext(path) == ".go" || slices.Contains([]string{"go.mod", "go.sum", "go.work"}, filepath.Base(path))
}
