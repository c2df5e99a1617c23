package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/concurrent-c/backplane/host"
)

const (
	bareTrip = "Bare NATS round trip"
	// steps make each half of the computation take about a tenth of a second.
	steps = "60000000"
)

// runMachines prints the section on several machines.
func runMachines(ctx context.Context, w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, "Between two machines\tBare NATS ns\tTransaction ns\tRatio\tAsynchronous ns\tTimes as fast\tGain of a machine\tof an SBC")
	for _, board := range []host.Board{host.Unix, host.Virt} {
		program, err := host.Build(ctx, host.BuildOptions{Board: board, Diagnostics: os.Stderr}, "bench/programs/machines.cc")
		if err != nil {
			return err
		}
		var t table
		sample := func(suffix string, o host.Options) error {
			return sampleProgram(ctx, program, o, func(name string, value float64) { t.note(name+suffix, value) })
		}
		for round := range rounds {
			fmt.Fprintf(os.Stderr, "machines on %s, round %d of %d\n", board, round+1, rounds)
			if err := errors.Join(
				timeBareTrips(&t),
				sample("", host.Options{Machines: 2, SBCs: 1}),
				sample(" of a machine", host.Options{Machines: 2, SBCs: 1, Args: []string{steps}}),
				sample(" of an SBC", host.Options{SBCs: 2, Args: []string{steps}}),
			); err != nil {
				return err
			}
		}
		of := func(name string) float64 { return median(t.find(name).values) }
		bare, call, send := of(bareTrip), of("Transaction"), of("Asynchronous call")
		fmt.Fprintf(out, "%s\t%12.0f\t%14.0f\t%5.2f\t%15.0f\t%13.0f\t%17.2f\t%9.2f\n", board, bare, call, call/bare, send, call/send, of("Gain of a machine"), of("Gain of an SBC"))
	}
	return out.Flush()
}

func sampleProgram(ctx context.Context, program *host.Program, o host.Options, f func(name string, value float64)) error {
	var output bytes.Buffer
	o.Stdout, o.Stderr = &output, os.Stderr
	machine, err := host.Boot(ctx, program, o)
	if err != nil {
		return err
	}
	defer machine.Close()
	if ending := machine.Wait(ctx); ending.Status() != 0 {
		machine.Explain(os.Stderr)
		return fmt.Errorf("machines.cc ended with status %d", ending.Status())
	}
	return samples(output.String(), f)
}

// timeBareTrips has two clients exchange a request and its reply through a server. As in
// a run's own network, all three are in this process and are joined by TCP on loopback.
func timeBareTrips(t *table) error {
	const trips = 1500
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
		t.note(bareTrip, float64(time.Since(start))/trips)
	}
	return nil
}
