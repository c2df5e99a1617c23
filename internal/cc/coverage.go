package cc

import (
	"context"
	"fmt"
	"slices"

	"github.com/concurrent-c/backplane/internal/cc/translate"
)

// Coverage describes the counters of a program that was built to count the lines that it runs.
type Coverage struct{ Sources []*Counters }

// Counters are those of one source file, with its headers. Each is 64 bits wide.
type Counters struct {
	Symbol string // of their array
	Lines  []Line // what each stands for
}

// A Line is a file's name and a line's number.
type Line = translate.Line

func (c *Coverage) collect(inputs []*input) {
	for _, in := range inputs {
		if in.counters != nil {
			c.Sources = append(c.Sources, in.counters)
		}
	}
}

// countersText defines the array, in whole pages so that a file can be mapped over it.
const countersText = `# 1 "<coverage>" 3
unsigned long %s[(%d + 511) / 512 * 512] __attribute__((__aligned__(4096))) = {0};
`

// sharingText hands the array to the unix board's coverage.c. Priority 100 is before all of the program's own.
const sharingText = `void __bp_share_counters(const char *, void *, unsigned long) __asm__("__bp_share_counters");
__attribute__((__constructor__(100))) static void %[1]s_hook(void) { __bp_share_counters("%[1]s", %[1]s, sizeof %[1]s); }
`

// compileWithCounters replaces the object of a source that has just been compiled as it
// is. So the diagnostics are the same with coverage and without.
func (d *driver) compileWithCounters(ctx context.Context, in *input, text string, dropConversions bool) error {
	symbol := fmt.Sprint("__bp_counters", slices.Index(d.inputs, in))
	unit, lines, mistakes := translate.Instrument(in.name, text, in.dialect, symbol)
	if unit == nil {
		return fmt.Errorf("%s cannot be built for coverage: %s", in.name, mistakes[0].Message)
	} else if len(lines) == 0 {
		return nil
	} else if dropConversions {
		unit = unit.WithoutBaseConversions()
	}
	counted := fmt.Appendf(unit.Text(), countersText, symbol, len(lines))
	if d.Board == Unix {
		counted = fmt.Appendf(counted, sharingText, symbol)
	}
	out, err := d.generate(ctx, in, counted, "-w")
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("%s cannot be built for coverage, though it can without:\n%s", in.name, out.messages)
	}
	in.counters = &Counters{symbol, lines}
	return err
}
