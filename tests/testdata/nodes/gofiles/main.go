// Gofiles is the errand "copy" of errands.cc, in Go, by way of a temporary file.
package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func copyInput(*tasks.Task, tasks.None) tasks.None {
	temporary := filepath.Join(os.TempDir(), "copy")
	check(os.WriteFile(temporary, must(os.ReadFile("in")), 0o666))
	check(os.WriteFile("out", append(must(os.ReadFile(temporary)), must(io.ReadAll(os.Stdin))...), 0o666))
	check(os.Remove("in"))
	fmt.Fprintln(os.Stderr, "copied")
	return tasks.None{}
}

func main() {
	tasks.Run(func(t *tasks.Task) {
		must(smp.Call(t, 1, copyInput, tasks.None{}))
		fmt.Println("done")
	})
}
