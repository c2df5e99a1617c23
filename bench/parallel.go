package main

import (
	"fmt"
	"io"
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

// isParallel reports whether a row belongs to printParallel's section.
func (r *row) isParallel() bool { return strings.HasSuffix(r.name, " SBCs)") }

// gain is how many times as fast a job ran on two SBCs as on one. Each sample is
// compared with the one taken just before it, since the host's speed drifts.
func (t table) gain(job string) float64 {
	one, two := t.find(job+oneOfTwo).values, t.find(job+twoOfTwo).values
	gains := make([]float64, len(two))
	for i := range gains {
		gains[i] = one[i] / two[i]
	}
	return median(gains)
}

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
			cost(oneOfOne), cost(oneOfSixteen), cost(oneOfSixteen)/cost(oneOfOne))
		heading = ""
	}
	return out.Flush()
}
