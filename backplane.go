// Package backplane is a bare-metal kernel for a rack of emulated single-board
// computers. Go programs use it through packages tasks, locks and smp, and the
// command in cmd/backplane runs them, and Concurrent C programs, on it.
package backplane
