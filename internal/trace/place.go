package trace

import (
	"fmt"
	"iter"
	"path"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Machine is one whose trace can be read.
type Machine interface {
	snapshot.Machine
	// Unwind yields the frames that a sample shows, innermost first.
	Unwind(Sample) iter.Seq[snapshot.Frame]
}

// A Sample is the words of one of abi.TraceSamples.
type Sample []uint64

// Registers returns those of a C task.
func (s Sample) Registers() (pc, sp, fp uint64) { return s[0], s[1], s[2] }

// Word reads a C task's stack as it was then.
func (s Sample) Word(addr abi.Addr) (uint64, bool) {
	_, sp, _ := s.Registers()
	if stack, i := s[abi.SampleRegisters:], (uint64(addr)-sp)/8; i < uint64(len(stack)) {
		return stack[i], true
	}
	return 0, false
}

// A place is a line of the user's own code. It is empty if none is known.
type place struct {
	line   string // such as "prog.cc:12"
	source string // its text, if the file could be read
}

// placeOf finds the innermost of the user's lines in a sample.
func (r *partReader) placeOf(id abi.SampleID) place {
	found, known := r.places[id]
	if known {
		return found
	}
	if sample := r.samples.Sample(id); len(sample) >= abi.SampleRegisters {
		for f := range r.machine.Unwind(sample) {
			if !f.Library && f.File != "" {
				found = place{snapshot.Printable(fmt.Sprintf("%s:%d", path.Base(f.File), f.Line)), snapshot.Printable(r.replay.SourceLine(f))}
				break
			}
		}
	}
	r.places[id] = found
	return found
}
