// Modelcheck runs the kernel's own code on a virtual hosted board, under many
// schedules, beside a model of what each call means. docs/design.md describes it.
//
//	go run ./internal/modelcheck -seeds 100000 -bound 1
//
// Start with world.go, which is one run, and check.go, the invariants. With -lan
// the programs run on several machines; start with lan.go.
package main

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/board/hosted/atomic"
	"github.com/concurrent-c/backplane/internal/abi"
)

// failed begins the report of a failure.
const failed = "FAIL "

var (
	seeds  = flag.Uint64("seeds", 0, "run this many random programs, each under a random schedule")
	from   = flag.Uint64("from", 1, "the first of those seeds")
	bound  = flag.Int("bound", -1, "run the races under every schedule with at most this many preemptions")
	seed   = flag.Uint64("seed", 0, "replay this seed, and show each call")
	only   = flag.String("race", "", "the race to replay, or with -bound the only one to search")
	which  = flag.String("kernel", "", "search a mutant, or \""+general+"\" for the kernel without fast.go")
	every  = flag.Bool("mutants", false, "search every mutant, and fail unless each is caught")
	onLAN  = flag.Bool("lan", false, "run the seeds' programs on several machines; -mutants are then those of the protocol")
	turns  schedule
	errRan = errors.New("the search has said why it failed")
)

func main() {
	flag.Var(&turns, "schedule", "replay -race with these `STEP:CHOICE,...`")
	flag.Parse()
	run := relaunch
	if _, stepped := any(&new(abi.Lock).Holder).(*atomic.Uint64); stepped {
		run = search
	}
	if err := run(); err != nil {
		if err != errRan {
			fmt.Fprintln(os.Stderr, "search:", err)
		}
		os.Exit(1)
	}
}

// relaunch builds this command again, with steps in its kernel, and runs that.
func relaunch() error {
	change, err := variant(*which)
	switch {
	case err != nil:
		return err
	case *only != "" && races[*only] == nil:
		return fmt.Errorf("there is no race %q; there are %s", *only, sortedKeys(races))
	case *onLAN && (*only != "" || *bound >= 0):
		return errors.New("the races run on one machine, so -lan goes with neither -race nor -bound")
	case flag.NArg() != 0 || *seeds == 0 && *bound < 0 && *seed == 0 && *only == "":
		return errors.New("give -seeds, -bound, -seed or -race; -h describes them")
	}
	folder, err := os.MkdirTemp("", "backplane-search")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if *every && *onLAN {
		return searchMutants(folder, lanMutants, os.Args[1:])
	} else if *every {
		return searchMutants(folder, mutants, os.Args[1:])
	}
	binary, err := build(folder, change)
	if err != nil {
		return err
	}
	command := exec.Command(binary, os.Args[1:]...)
	command.Stdout, command.Stderr = os.Stdout, os.Stderr
	if err = command.Run(); command.ProcessState.ExitCode() == 1 {
		return errRan
	}
	return err
}

func search() (err error) {
	r := &rig{machine: hosted.NewVirtual(), tally: tally{served: map[abi.Op]int{}}}
	go r.watch()
	seeded := r.seeded
	if *onLAN {
		seeded = r.seededLAN
	}
	switch {
	case *seed != 0:
		r.verbose = true
		err = seeded(*seed)
	case *only != "" && *bound < 0:
		r.verbose = true
		_, err = r.scheduled(*only, turns)
	default:
		err = r.sweep(seeded)
	}
	if err != nil {
		r.report(err)
		return errRan
	}
	fmt.Printf("ok: %d schedules, %d of them rightly deadlocked, with %d audits\n", r.runs.Load(), r.deadlocks, r.audits)
	if *onLAN {
		for i, name := range caseNames {
			fmt.Printf("%s=%d ", name, r.cases[i])
		}
		fmt.Println()
		return nil
	}
	fmt.Printf("overlapping-calls=%d deferred-replies=%d lock-chains=%d shared-channels=%d ", r.overlaps, r.deferredReplies, r.lockChains, r.sharedChannels)
	for _, op := range slices.Sorted(maps.Keys(opNames)) {
		if *seeds != 0 {
			fmt.Printf("%s=%d ", opNames[op], r.served[op])
		}
	}
	fmt.Println()
	return nil
}

func (r *rig) sweep(seeded func(seed uint64) error) error {
	for i := range *seeds {
		if err := seeded(*from + i); err != nil {
			return err
		}
	}
	for _, name := range sortedKeys(races) {
		if before := r.runs.Load(); *bound >= 0 && (*only == "" || *only == name) {
			if err := r.exhaust(name, nil, *bound); err != nil {
				return err
			}
			fmt.Printf("%s: all %d schedules\n", name, r.runs.Load()-before)
		}
	}
	return nil
}

func (r *rig) report(err error) {
	flags := (*r.replay.Load())()
	if *which != "" {
		flags = "-kernel " + *which + " " + flags
	}
	fmt.Printf("%sat schedule %d: %v\n    replay: go run ./internal/modelcheck %s\n", failed, r.runs.Load(), err, flags)
}

// watch reports a kernel that loops without taking a step. It counts its own
// naps, so that a host that stalls the whole process does not alarm it.
func (r *rig) watch() {
	for naps, last := 0, int64(0); naps < 300; naps++ {
		time.Sleep(100 * time.Millisecond)
		if runs := r.runs.Load(); runs != last {
			naps, last = 0, runs
		}
	}
	r.report(errors.New("the kernel loops for ever"))
	os.Exit(1)
}
