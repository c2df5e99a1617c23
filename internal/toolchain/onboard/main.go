// Onboard runs a command, such as go vet, with Go's tools set up for the board.
// With -kernel it prints the path of the built kernel instead, and with -unix-kernel that of the unix board's.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/concurrent-c/backplane/internal/toolchain"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: onboard COMMAND [ARGS] | onboard -kernel | onboard -unix-kernel")
	}
	if os.Args[1] == "-kernel" {
		image, err := toolchain.Image(context.Background(), toolchain.Kernel, os.Stderr)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(image)
		return
	}
	if os.Args[1] == "-unix-kernel" {
		object, err := toolchain.UnixKernel(context.Background(), os.Stderr)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(object)
		return
	}
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		log.Fatal(err)
	}
}

// run runs a program in a workspace of the current module.
func run(program string, args []string) error {
	chain, err := toolchain.Find(".")
	if err != nil {
		return err
	}
	if program == "go" {
		program = chain.Go
	}
	cmd := chain.Command(context.Background(), ".", program, args...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if chain.Replace == "" {
		return cmd.Run()
	}
	goMod, err := chain.Command(context.Background(), ".", chain.Go, "env", "GOMOD").Output()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "onboard")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	work := filepath.Join(dir, "go.work")
	text := fmt.Appendf(nil, "go %s\nuse %q\n%s", strings.TrimPrefix(chain.Version, "go"), filepath.Dir(string(goMod)), chain.Replace)
	if err := os.WriteFile(work, text, 0o666); err != nil {
		return err
	}
	cmd.Env = append(cmd.Env, "GOWORK="+work)
	return cmd.Run()
}
