package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// The programs parallel.cc and goparallel name a sample "LANGUAGE: JOB (USED of ALL SBCs)".
const (
	oneOfOne     = " (1 of 1 SBCs)"
	oneOfTwo     = " (1 of 2 SBCs)"
	twoOfTwo     = " (2 of 2 SBCs)"
	oneOfSixteen = " (1 of 16 SBCs)"
)

// If computation gains less than this, the SBCs have mostly taken turns, and a shared lock would not show.
const leastGain = 1.5

// isParallel reports whether a row belongs to printParallel's section.
func (r *row) isParallel() bool { return strings.HasSuffix(r.name, " SBCs)") }

// pairedRatio compares two rows. Each sample is divided by the one that was taken
// nearest to it in time, since the host's speed drifts.
func (t table) pairedRatio(name, other string) float64 {
	ratios := slices.Clone(t.find(name).values)
	for i, value := range t.find(other).values {
		ratios[i] /= value
	}
	return median(ratios)
}

// gain is how many times as fast a job ran on two SBCs as on one.
func (t table) gain(job string) float64 { return t.pairedRatio(job+oneOfTwo, job+twoOfTwo) }

// printParallel prints what a second SBC gains for each job, and what unused SBCs cost it.
func (t table) printParallel(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	heading := "\nTwo independent jobs, median ns\tOn one SBC\tOn two\tGain\tOf computation's\tMachine of 1\tOf 16, using one\tRatio\n"
	for _, r := range t {
		job, found := strings.CutSuffix(r.name, oneOfTwo)
		if !found {
			continue
		}
		language, _, _ := strings.Cut(job, ":")
		cost := func(sbcs string) float64 { return median(t.find(job + sbcs).values) }
		fmt.Fprintf(out, "%s%s\t%10.0f\t%6.0f\t%4.2f\t%16.2f\t%12.0f\t%16.0f\t%5.2f\n", heading, job,
			cost(oneOfTwo), cost(twoOfTwo), t.gain(job), t.gain(job)/t.gain(language+": Computation"),
			cost(oneOfOne), cost(oneOfSixteen), t.pairedRatio(job+oneOfSixteen, job+oneOfOne))
		heading = ""
	}
	if err := out.Flush(); err != nil {
		return err
	}
	for _, language := range []string{"C", "Go"} {
		if job := language + ": Computation"; t.find(job+oneOfTwo) != nil && t.gain(job) < leastGain {
			fmt.Fprintf(w, "The host did not give the %s jobs two free cores, so their gains say little.\n", language)
		}
	}
	return nil
}
