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

// A dialogue with a program that doubles each number that it reads, and counts its calls.
func ExampleStream_Expect() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	program, err := host.Build(ctx, host.BuildOptions{Diagnostics: os.Stderr}, "testdata/double.cc")
	check(err)
	machine, err := host.Boot(ctx, program, host.Options{SBCs: 2})
	check(err)
	defer machine.Close()

	console := machine.Console()
	check(machine.Set("calls", 100))
	check(console.Send("21\n"))
	match, err := console.Expect(ctx, `^(\d+)\n`)
	check(err)
	var calls int
	check(machine.Get("calls", &calls))
	fmt.Println(match[1], "after", calls, "calls")

	check(console.Send("5\n"))
	console.CloseInput()
	_, err = console.Expect(ctx, "eleven")
	fmt.Println(err)
	// Output:
	// 42 after 101 calls
	// expected `eleven`, but got "10\n": the program has ended: exit status 0
}

// The machine stops inside a transaction, while its caller waits.
func ExampleMachine_Break() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	program, err := host.Build(ctx, host.BuildOptions{Optimize: "0", Diagnostics: os.Stderr}, "testdata/double.cc")
	check(err)
	machine, err := host.Boot(ctx, program, host.Options{SBCs: 2, Stopped: true, Stdin: strings.NewReader("21\n")})
	check(err)
	defer machine.Close()

	_, err = machine.Break("double.cc:11")
	check(err)
	check(machine.Continue())
	stop, err := machine.WaitForStop(ctx)
	check(err)
	var n int
	check(machine.Get("n", &n))
	fmt.Println(stop.Reason, "in", stop.At.Function, "with n =", n)

	processes, err := machine.Processes()
	check(err)
	fmt.Println(processes[0].Type, processes[0].Activity)
	// Output:
	// breakpoint in doubler with n = 21
	// main waits for doubler (pid 2) to complete its call of twice
}

// check ends an example that has gone wrong.
func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
