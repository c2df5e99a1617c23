package cc

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc/translate"
)

// preprocess returns a source's text after the preprocessor, and sets its make rule if one is wanted.
func (d *driver) preprocess(ctx context.Context, in *input) (string, error) {
	if in.language.preprocessed {
		return d.readPreprocessed(ctx, in)
	}
	files, copies, err := d.preprocessorInputs(in)
	if err != nil {
		return "", err
	}
	f := &d.gcc
	// The user's folders are searched before the run-time's, and the user's macros override the run-time's.
	args := slices.Concat(eachDir("-iquote", f.quoteDirs), eachDir("-I", d.Include), eachDir("-isystem", f.systemDirs),
		d.flags(in, false), eachDir("-idirafter", f.afterDirs), f.preprocessor, each("-D", d.Define), []string{"-E"})
	if in.dialect != translate.C {
		args = append(args, "-include", "bp/language.h")
	}
	if d.stage == Preprocessed {
		args = append(args, f.listing...)
	}
	if f.verbose {
		args = append(args, "-v")
	}
	if f.showHeaders {
		args = append(args, "-H")
	}
	var rulePath string
	if f.rule.wanted {
		if _, rulePath, err = d.scratch.create(); err != nil {
			return "", err
		}
		args = append(args, f.rule.args(rulePath, d.stage == Rule)...)
	}

	out, err := d.run(ctx, in, nil, append(args, files...))
	if errors.Is(err, errTooLarge) {
		return "", fmt.Errorf("%s: after preprocessing, %w", in.name, err)
	}
	for _, s := range copies {
		out.text = strings.ReplaceAll(out.text, `"`+s.copy+`"`, quotedName(s.name))
		out.messages = strings.NewReplacer(s.copy+"\n", s.name+"\n", s.copy+":", s.name+":").Replace(out.messages)
	}
	if f.verbose || f.showHeaders {
		in.log += withoutDiagnostics(out.messages)
	}
	in.diagnostics = preprocessorDiagnostics(out.messages)
	if err != nil {
		d.explainAbsentHeaders(in.diagnostics)
		return "", in.failed(err)
	}
	if f.rule.wanted {
		rule, err := os.ReadFile(rulePath)
		if err != nil {
			return "", err
		}
		in.rule = d.restateRule(in, string(rule), copies)
	}
	return out.text, nil
}

// readPreprocessed is preprocess for a file that has no macros or headers.
func (d *driver) readPreprocessed(ctx context.Context, in *input) (string, error) {
	raw, err := in.read()
	if err != nil {
		return "", err
	}
	// The tools read a pipe, so a line marker gives them the file's name.
	text := "# 1 " + quotedName(in.name) + "\n" + lineEnds.Replace(string(raw)) + "\n"
	if in.language.form == forAssembler {
		return text, nil
	}
	// It may still hold comments, which the translator does not expect.
	out, err := d.run(ctx, in, []byte(text), append(d.flags(in, false), "-fpreprocessed", "-E", "-"))
	in.diagnostics = preprocessorDiagnostics(out.messages)
	return out.text, in.failed(err)
}

// quotedName spells a file's name as a line marker does.
func quotedName(file string) string {
	return strings.TrimSpace(strings.TrimPrefix(translate.LineDirective(file), "#line 1"))
}
