//go:build tamago

// Baseline is the image that the benchmarks run on. Before it starts the kernel
// it times a request and reply over Go channels, and prints the nanoseconds.
package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/kernel"
)

const (
	rounds = 5
	trips  = 10_000
)

func main() {
	if virt.SBC.ID() == 0 {
		var costs [rounds]float64
		for i := range costs {
			costs[i] = roundTrip()
		}
		slices.Sort(costs[:])
		fmt.Println(costs[rounds/2])
	}
	kernel.New(virt.SBC).Run()
}

func roundTrip() float64 {
	request, reply := make(chan int), make(chan int)
	defer close(request)
	go func() {
		for v := range request {
			reply <- v + 1
		}
	}()
	start, v := time.Now(), 0
	for range trips {
		request <- v
		v = <-reply
	}
	if v != trips {
		panic("the channel round trips lost count")
	}
	return float64(time.Since(start)) / trips
}
