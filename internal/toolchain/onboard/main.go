// Onboard runs a command, such as go vet, with Go's tools set up for the board.
// With -kernel it prints the path of the built kernel instead, and with -unix-kernel that of the unix board's.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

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
	chain, err := toolchain.Find(".")
	if err != nil {
		log.Fatal(err)
	}
	program := os.Args[1]
	if program == "go" {
		program = chain.Go
	}
	cmd := chain.Command(context.Background(), ".", program, os.Args[2:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if err := cmd.Run(); err != nil {
		log.Fatal(err)
	}
}
