package cc

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"slices"
	"strings"
)

//go:embed access.inc
var accessMacros string

// inlineHooks replaces the calls of the busiest hooks by the macros of access.inc.
var inlineHooks = func() *strings.Replacer {
	call := func(hook string) string { return "\tcall\t__tsan_" + hook + "\n" }
	pairs := []string{call("func_entry"), "\t__bp_function_entry\n", call("func_exit"), "\tnop\n"}
	for _, size := range []int{1, 2, 4, 8} {
		for isWrite, verb := range []string{"read", "write"} {
			pairs = append(pairs, call(fmt.Sprint(verb, size)), fmt.Sprintf("\t__bp_access %d, %d\n", size, isWrite))
		}
	}
	return strings.NewReplacer(pairs...)
}()

// assembleChecked turns in.object from the compiler's assembly into an object, with the hooks inline.
func (d *driver) assembleChecked(ctx context.Context, in *input) (output, error) {
	text, err := os.ReadFile(in.object)
	if err != nil {
		return output{}, err
	}
	args := slices.Concat(d.kit.CompileFlags(), d.gcc.code, d.gcc.assembler, []string{"-x", "assembler", "-c", "-o", in.object, "-"})
	return d.run(ctx, in, []byte(accessMacros+inlineHooks.Replace(string(text))), args)
}
