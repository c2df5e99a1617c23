package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

const (
	bareTrip      = "Bare NATS round trip"
	oneThreadTrip = bareTrip + " on one thread"
	// steps make each half of the computation take about a tenth of a second.
	steps = "60000000"
)

// runMachines prints the section on several machines. It measures the command, as its users run it.
func runMachines(ctx context.Context, w io.Writer) error {
	dir, err := os.MkdirTemp("", "backplane-machines-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	command, program := filepath.Join(dir, "backplane"), filepath.Join(dir, "program")
	if _, err := tools.Output(exec.CommandContext(ctx, "go", "build", "-o", command, "./cmd/backplane")); err != nil {
		return err
	}
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, "Between two machines\tBare NATS ns\ton one thread\tTransaction ns\tRatio\tAsynchronous ns\tTimes as fast\tGain of a machine\tof an SBC")
	for _, board := range []string{"unix", "virt"} {
		if _, err := tools.Output(exec.CommandContext(ctx, command, "cc", "--board", board, "-o", program, "bench/programs/machines.cc")); err != nil {
			return err
		}
		var t table
		sample := func(suffix, args string) error {
			output, err := tools.Output(exec.CommandContext(ctx, command, append([]string{"run", program}, strings.Fields(args)...)...))
			if err != nil {
				return err
			}
			return samples(output, func(name string, value float64) { t.note(name+suffix, value) })
		}
		for round := range rounds {
			fmt.Fprintf(os.Stderr, "machines on %s, round %d of %d\n", board, round+1, rounds)
			if err := errors.Join(
				timeBareTrips(&t, bareTrip, 0), timeBareTrips(&t, oneThreadTrip, 1),
				sample("", "--machines 2 --sbcs 1"),
				sample(" of a machine", "--machines 2 --sbcs 1 -- "+steps),
				sample(" of an SBC", "--sbcs 2 -- "+steps),
			); err != nil {
				return err
			}
		}
		of := func(name string) float64 { return median(t.find(name).values) }
		bare, call, send := of(bareTrip), of("Transaction"), of("Asynchronous call")
		fmt.Fprintf(out, "%s\t%12.0f\t%13.0f\t%14.0f\t%5.2f\t%15.0f\t%13.0f\t%17.2f\t%9.2f\n",
			board, bare, of(oneThreadTrip), call, call/bare, send, call/send, of("Gain of a machine"), of("Gain of an SBC"))
	}
	return out.Flush()
}

// timeBareTrips has two clients exchange a request and its reply through a server. As in
// a run's own network, all three are in this process and are joined by TCP on loopback.
// With 0 threads, Go has as many as it would choose.
func timeBareTrips(t *table, name string, threads int) error {
	const trips = 1500
	if threads != 0 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	}
	s, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true})
	if err != nil {
		return err
	}
	s.Start()
	defer s.Shutdown()
	if !s.ReadyForConnections(10 * time.Second) {
		return errors.New("the NATS server does not start")
	}
	var clients [2]*nats.Conn
	for i := range clients {
		if clients[i], err = nats.Connect(s.ClientURL()); err != nil {
			return err
		}
		defer clients[i].Close()
	}
	_, err = clients[0].Subscribe("echo", func(m *nats.Msg) { m.Respond(m.Data) })
	if err := errors.Join(err, clients[0].Flush()); err != nil {
		return err
	}
	for range 5 {
		start := time.Now()
		for range trips {
			if _, err := clients[1].Request("echo", make([]byte, 8), 10*time.Second); err != nil {
				return err
			}
		}
		t.note(name, float64(time.Since(start))/trips)
	}
	return nil
}
