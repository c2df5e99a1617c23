package cc

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc/translate"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

var (
	commonFlags = []string{"-ffunction-sections", "-fdiagnostics-plain-output", "-fdiagnostics-column-unit=byte", "-fmax-errors=20"}
	// Old programs define a variable in a header.
	cFlags = []string{"-fcommon"}
	// oldCFlags join them where the compiler knows them: from gcc 14 the habits of old C are errors.
	oldCFlags = []string{"-fpermissive", "-Wno-return-mismatch"}
	cppFlags  = []string{"-Wconditionally-supported"}
)

// flags returns the compiler's options for a source, or for what the preprocessor and the translator made of it.
func (d *driver) flags(in *input, preprocessed bool) []string {
	f := &d.gcc
	var own, language []string
	switch {
	case in.language.form == forAssembler:
		own, language = f.warnings.args(nil), []string{"assembler-with-cpp", "assembler"}
	case in.dialect == translate.ConcurrentCPP:
		own = slices.Concat(d.kit.CXXFlags(), cppFlags, f.warnings.args(nil), []string{"-std=" + cmp.Or(f.cppStandard, "gnu++17")})
		language = []string{"c++", "c++-cpp-output"}
	default:
		permissive, quiet := splitWarnings(d.oldC)
		own = slices.Concat(cFlags, permissive, f.warnings.args(slices.Concat(oldCWarningsOff, quiet)), []string{"-std=" + cmp.Or(f.cStandard, "gnu17")})
		language = []string{"c", "cpp-output"}
	}
	if preprocessed {
		language = language[1:]
	}
	return slices.Concat(d.kit.CompileFlags(), commonFlags, own, []string{"-O" + d.Optimize}, f.code, d.instrumentation(in), []string{"-x", language[0]})
}

// splitWarnings separates the -W flags from the others.
func splitWarnings(flags []string) (others, warnings []string) {
	for _, flag := range flags {
		if strings.HasPrefix(flag, "-W") {
			warnings = append(warnings, flag)
		} else {
			others = append(others, flag)
		}
	}
	return others, warnings
}

// process takes a source as far as the job goes, short of linking. It leaves the result in in.text or in.object.
func (d *driver) process(ctx context.Context, in *input) error {
	if d.Board == Unix && in.dialect == translate.ConcurrentCPP {
		if _, err := tools.HostCXX.Path(); err != nil {
			return err
		}
	}
	text, err := d.preprocess(ctx, in)
	switch {
	case err != nil:
		return err
	case d.stage >= Preprocessed:
		in.text = []byte(text)
		return nil
	case in.language.form == forAssembler:
		return d.assemble(ctx, in, text)
	}
	dropped := false
	if err = d.translate(in, text); err == nil {
		dropped = d.dropUnneededConversions(ctx, in)
	}
	if err == nil && d.stage == Translated {
		in.text = in.unit.Text()
	} else if err == nil {
		err = d.compile(ctx, in)
	}
	if err == nil && d.Coverage != nil {
		err = d.compileWithCounters(ctx, in, text, dropped)
	}
	if err == ErrFailed && filepath.Ext(in.name) == ".C" && in.dialect == translate.ConcurrentCPP {
		in.diagnostics = append(in.diagnostics, diagnostic{place: translate.Place{File: in.name}, severity: severityNote,
			message: "a name that ends in .C means C++, as it does to gcc; if this is C, end it in .c"})
	}
	return err
}

func (d *driver) translate(in *input, text string) error {
	// Concurrent C that was preprocessed earlier is known by the run-time's header, which it then holds.
	if in.language.preprocessed && in.dialect == translate.C && strings.Contains(text, "__cc_anytype") {
		in.dialect = translate.ConcurrentC
	}
	var mistakes []translate.Error
	in.unit, mistakes = translate.Translate(in.name, text, in.dialect)
	for _, e := range mistakes {
		found := diagnostic{place: e.Place, severity: severityError, message: e.Message}
		if e.Warning {
			found.severity = d.gcc.warnings.severity()
		}
		in.diagnostics = append(in.diagnostics, found)
	}
	if in.unit == nil || slices.ContainsFunc(in.diagnostics, diagnostic.isError) {
		return ErrFailed
	}
	return nil
}

// dropUnneededConversions takes the conversions from derived process types to their bases
// out of a C++ file that compiles without them. They rank with the conversion to anytype,
// so they would change or make ambiguous the file's choice among overloaded functions.
func (d *driver) dropUnneededConversions(ctx context.Context, in *input) (dropped bool) {
	without := in.unit.WithoutBaseConversions()
	if without == nil {
		return false
	}
	if _, err := d.run(ctx, in, without.Text(), append(d.flags(in, true), "-fsyntax-only", "-w", "-")); err == nil {
		in.unit = without
	}
	return in.unit == without
}

// generate has the compiler make in.object, which is assembly if the job stops there, from preprocessed text.
func (d *driver) generate(ctx context.Context, in *input, text []byte, more ...string) (out output, err error) {
	if in.object == "" {
		if _, in.object, err = d.scratch.create(); err != nil {
			return output{}, err
		}
	}
	stop := "-c"
	if (d.stage > Object || d.Check) && in.language.form == forCompiler {
		stop = "-S"
	}
	out, err = d.run(ctx, in, text, slices.Concat(d.flags(in, true), d.gcc.assembler, more, []string{stop, "-o", in.object, "-"}))
	in.printed = out.text
	if err == nil && stop == "-S" && d.stage <= Object {
		var assembled output
		assembled, err = d.assembleChecked(ctx, in)
		out.messages += assembled.messages
	}
	return out, err
}

// compile takes a translated source to an object.
func (d *driver) compile(ctx context.Context, in *input) error {
	out, err := d.generate(ctx, in, in.unit.Text())
	if out.messages == "" {
		return in.failed(err)
	}
	// The messages have the right lines but wrong columns. Compile again with one token on each line, to find the token.
	args := append(d.flags(in, true), "-S", "-o", os.DevNull, "-")
	ownWarnings := len(d.gcc.warnings.flags) > 0
	if ownWarnings { // those about generated code may count as errors, and must not hide the rest
		args = append(args, "-fmax-errors=0", "-Wno-fatal-errors")
	}
	probe, _ := d.run(ctx, in, in.unit.Probe(), args)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	found := compilerDiagnostics(probe.messages, in.unit, &d.gcc.warnings)
	in.diagnostics = append(in.diagnostics, found...)
	if slices.ContainsFunc(found, diagnostic.isError) {
		return ErrFailed
	}
	if err != nil { // -Werror may have failed it for a warning that the user is not shown
		out, err = d.generate(ctx, in, in.unit.Text(), "-w")
	}
	if err != nil {
		in.diagnostics = append(in.diagnostics, otherDiagnostics(out.messages, in.unit)...)
	}
	return in.failed(err)
}

// assemble takes preprocessed assembly to an object.
func (d *driver) assemble(ctx context.Context, in *input, text string) error {
	out, err := d.generate(ctx, in, []byte(text), eachDir("-I", d.Include)...)
	found := otherDiagnostics(out.messages, nil)
	if err == nil {
		found = errorsAsNotes(found)
	}
	in.diagnostics = append(in.diagnostics, found...)
	return in.failed(err)
}
