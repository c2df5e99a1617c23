package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

const baseline = "Go channel request and reply"

// against names the row that another is compared with, where that is not the baseline.
var against = map[string]string{
	"Transaction between two SBCs":                 "Bare spinning round trip",
	"Transactions all round 4 SBCs":                "Transactions all round 2 SBCs",
	"Transactions all round 8 SBCs":                "Transactions all round 2 SBCs",
	"MULT, 2 tasks on two SBCs":                    "MULT, 2 tasks on one SBC",
	"COMP, 10 callers":                             "COMP, 1 caller",
	"SELECT, first of 20 alternatives":             "SELECT, 1 alternative",
	"SELECT, last of 20 alternatives":              "SELECT, 1 alternative",
	"CHAIN, 20 tasks":                              "CHAIN, 2 tasks",
	"Transaction with 10,000 processes alive":      "Transaction with 10 processes alive",
	"Transactions to each of 10,000 processes":     "Transactions to each of 10 processes",
	"Timed transaction with 10,000 timers pending": "Timed transaction with 10 timers pending",
	"Asynchronous call in a queue of 100,000":      "Asynchronous call in a queue of 1,000",
	"free and malloc with 100,000 live blocks":     "free and malloc with 100 live blocks",
	"Go transaction between preemptive tasks":      "Go transaction",
	"Wake-up of a Go task by a timer, median":      "Wake-up by a timer, median",
	"Wake-up of a Go task by time.Sleep, median":   "Wake-up by a timer, median",

	"Uncontended mutex":                                 "Uncontended bp_lock beside it",
	"Uncontended mutex, glibc":                          "Uncontended mutex",
	"Condition ping-pong on one processor, glibc":       "Condition ping-pong on one processor",
	"Condition ping-pong on two, glibc":                 "Condition ping-pong on two",
	"Thread created and joined on one processor, glibc": "Thread created and joined on one processor",
	"Thread created and joined on two, glibc":           "Thread created and joined on two",
}

// A row collects the samples of one operation. A name that ends in brackets gives
// its own unit; the others are in nanoseconds.
type row struct {
	name                               string
	values, ratios, instructions, gnat []float64
}

type table []*row

func (t table) find(name string) *row {
	if i := slices.IndexFunc(t, func(r *row) bool { return r.name == name }); i >= 0 {
		return t[i]
	}
	return nil
}

func (t *table) row(name string) *row {
	if t.find(name) == nil {
		*t = append(*t, &row{name: name})
	}
	return t.find(name)
}

func (t *table) note(name string, value float64) {
	r := t.row(name)
	r.values = append(r.values, value)
}

// noteGNAT puts a sample of GNAT's beside our own of that name, if there are any.
func (t *table) noteGNAT(name string, value float64) {
	if r := t.find(name); r != nil {
		r.gnat = append(r.gnat, value)
	}
}

// samples calls f for each line "VALUE NAME" of a benchmark's output.
func samples(output string, f func(name string, value float64)) error {
	for line := range strings.Lines(output) {
		number, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		value, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return fmt.Errorf("%q is no sample", line)
		}
		f(name, value)
	}
	return nil
}

func (t table) print(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, "Operation\t  Median ns\tInstructions\t    GNAT ns\t   Ratio\tto")
	for _, r := range t {
		if r.isParallel() {
			continue
		}
		var instructions, gnat, ratio, to string
		if unit := strings.HasSuffix(r.name, ")"); !unit && len(r.instructions) != 0 {
			instructions = fmt.Sprintf("%.0f", median(r.instructions))
		}
		if len(r.gnat) != 0 {
			gnat = fmt.Sprintf("%.0f", median(r.gnat))
		}
		if other := t.find(against[r.name]); other != nil {
			ratio, to = fmt.Sprintf("%.2f", median(r.values)/median(other.values)), other.name
		} else if len(r.ratios) != 0 && median(r.ratios) < 1 { // whole jobs and delays are not to be compared with it
			ratio, to = fmt.Sprintf("%.3f", median(r.ratios)), "the baseline"
		}
		fmt.Fprintf(out, "%s\t%11.0f\t%12s\t%11s\t%8s\t%s\n", r.name, median(r.values), instructions, gnat, ratio, to)
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return t.printParallel(w)
}

func median(samples []float64) float64 { return slices.Sorted(slices.Values(samples))[len(samples)/2] }
