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
	Symbol string           // of their array
	Lines  []translate.Line // what each stands for
}

func (c *Coverage) collect(inputs []*input) {
	for _, in := range inputs {
		if in.counters != nil {
			c.Sources = append(c.Sources, in.counters)
		}
	}
}

// countersText defines the array, in whole pages so that a file can be mapped over it,
// and hands it to the board's coverage.c. Priority 100 is outside all of the program's own.
const countersText = `# 1 "<coverage>" 3
unsigned long %[1]s[(%[2]d + 511) / 512 * 512] __attribute__((__aligned__(4096))) = {0};
void %[4]s(const char *, void *, unsigned long) __asm__("%[4]s");
__attribute__((__%[3]s__(100))) static void %[1]s_hook(void) { %[4]s("%[1]s", %[1]s, sizeof %[1]s); }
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
	when, hook := "destructor", "__bp_save_counters"
	if d.Board == Unix {
		when, hook = "constructor", "__bp_share_counters"
	}
	out, err := d.generate(ctx, in, fmt.Appendf(unit.Text(), countersText, symbol, len(lines), when, hook), "-w")
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("%s cannot be built for coverage, though it can without:\n%s", in.name, out.messages)
	}
	in.counters = &Counters{symbol, lines}
	return err
}
