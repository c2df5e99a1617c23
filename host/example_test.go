package host_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host"
)

func Example() {
	ctx := context.Background()
	program, err := host.Build(ctx, host.BuildOptions{Diagnostics: os.Stderr}, "testdata/double.cc")
	if err != nil {
		log.Fatal(err)
	}
	machine, err := host.Boot(ctx, program, host.Options{
		SBCs: 2, Timeout: time.Minute, Stdin: strings.NewReader("4 21"), Stdout: os.Stdout,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer machine.Close()
	fmt.Println(machine.Wait(ctx))
	machine.Explain(os.Stderr) // a deadlock or a fault, if there was one
	// Output:
	// 8
	// 42
	// exit status 0
}
