// Bench prints what Backplane's operations cost. docs/performance.md gives the method.
//
//	go run ./bench [PATTERN]    only the programs whose names match, "check" for --check, "native" for the unix board, or "machines"
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
)

const rounds = 3

// A benchmark is a program in programs/ that prints a line "VALUE NAME" for each sample.
type benchmark struct {
	program string
	sbcs    int
	counted bool // its instructions are counted too, on one SBC
}

var benchmarks = []benchmark{
	{"basic.cc", 2, true},
	{"gorendezvous", 2, true},
	{threadsProgram, 2, true},
	{"across.cc", 2, false},
	{"crowd.cc", 2, false},
	{"crowd.cc", 4, false},
	{"crowd.cc", 8, false},
	{"parallel.cc", 2, false},
	{"parallel.cc", 1, false},
	{"parallel.cc", 16, false},
	{"parallel.cc", 16, false},
	{"parallel.cc", 1, false},
	{"goparallel", 2, false},
	{"goparallel", 1, false},
	{"goparallel", 16, false},
	{"goparallel", 16, false},
	{"goparallel", 1, false},
	{"newton_loop.cc", 2, true},
	{"newton_mult.cc", 2, false},
	{"newton_comp.cc", 2, true},
	{"newton_select.cc", 2, true},
	{"newton_chain.cc", 2, true},
	{"scale.cc", 2, true},
	{"latency.cc", 2, false},
	{"golatency", 2, false},
}

func main() {
	log.SetFlags(0)
	wanted, err := regexp.Compile(slices.Concat(os.Args[1:], []string{""})[0])
	if err == nil {
		err = run(context.Background(), wanted)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, wanted *regexp.Regexp) error {
	chosen := slices.DeleteFunc(slices.Clone(benchmarks), func(b benchmark) bool { return !wanted.MatchString(b.program) })
	if len(chosen) != 0 || wanted.MatchString("host") {
		if err := runEmulated(ctx, wanted, chosen); err != nil {
			return err
		}
		fmt.Println()
	}
	if wanted.MatchString("check") {
		if err := runChecked(ctx, os.Stdout); err != nil {
			return err
		}
		fmt.Println()
	}
	if wanted.MatchString("native") {
		if err := runNative(ctx, os.Stdout); err != nil {
			return err
		}
		fmt.Println()
	}
	if wanted.MatchString("machines") {
		return runMachines(ctx, os.Stdout)
	}
	return nil
}

// runEmulated prints the sections on the virt board.
func runEmulated(ctx context.Context, wanted *regexp.Regexp, chosen []benchmark) error {
	m, err := newMeter(ctx)
	if err != nil {
		return err
	}
	for round := range rounds {
		fmt.Fprintf(os.Stderr, "round %d of %d\n", round+1, rounds)
		for _, b := range chosen {
			if err := m.time(ctx, b); err != nil {
				return fmt.Errorf("%s: %w", b.program, err)
			}
		}
		if wanted.MatchString(threadsProgram) {
			if err := m.timeGlibc(ctx); err != nil {
				return err
			}
		}
		if wanted.MatchString("gnat") {
			if err := m.timeGNAT(ctx); err != nil {
				return err
			}
		}
		if wanted.MatchString("host") {
			if err := m.timeHost(ctx); err != nil {
				return err
			}
		}
	}
	fmt.Fprintln(os.Stderr, "counting instructions")
	for _, b := range chosen {
		if b.counted {
			if err := m.count(ctx, b); err != nil {
				return fmt.Errorf("%s: %w", b.program, err)
			}
		}
	}
	return m.table.print(os.Stdout)
}
