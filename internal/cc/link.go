package cc

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc/translate"
	"github.com/concurrent-c/backplane/internal/crt"
	"github.com/concurrent-c/backplane/internal/toolchain"
)

// link links the inputs into program.object.
func (d *driver) link(ctx context.Context, program *input, inputs []*input) (err error) {
	if program.diagnostics = specConflicts(inputs); program.diagnostics != nil {
		return ErrFailed
	}
	if _, program.object, err = d.scratch.create(); err != nil {
		return err
	}
	// The compiler would reach the linker through collect2 and a plug-in, which
	// both make temporary files. The wrapper hands their arguments straight to ld.
	linker, err := d.Board.linker().Path()
	if err != nil {
		return err
	}
	wrapper := `/bin/sh,-c,shift && exec "$0" "$@",` + linker
	args := append(d.kit.CompileFlags(), "-fno-use-linker-plugin", "-wrapper", wrapper, "-o", program.object)
	first, last, err := d.boardLinkFlags(ctx)
	if err != nil {
		return err
	}
	args = slices.Concat(args, first, d.gcc.code, eachDir("-L", d.gcc.libraryDirs))
	for _, in := range inputs {
		args = append(append(args, in.linkerFlags...), in.object)
	}
	args = slices.Concat(args, d.linkerFlags, last)
	out, err := d.run(ctx, program, nil, args)
	if err != nil && d.Board == Virt {
		// After linker relaxation, ld reports wrong line numbers. Link again without it to get the right ones.
		if exact, again := d.run(ctx, program, nil, append(args, "-Wl,--no-relax")); again != nil {
			out = exact
		}
	}
	program.diagnostics = linkerDiagnostics(strings.ReplaceAll(out.messages, linker+": ", ""), inputs)
	if err != nil {
		program.diagnostics = d.explainUncheckedLink(program.diagnostics)
		d.explainAbsentFunctions(program.diagnostics)
		return program.failed(err)
	}
	program.printed, program.diagnostics = out.text, errorsAsNotes(program.diagnostics)
	return checkLinkedSpecs(program)
}

// boardLinkFlags returns what comes before the program's own files and flags, and what comes after them.
func (d *driver) boardLinkFlags(ctx context.Context) (first, last []string, err error) {
	if d.Board == Virt {
		// An image has no mark for an executable stack, so ld need not warn that a nested function
		// asks for one. The linker would put a build ID where an image must have its header.
		return []string{"-Wl,-z,noexecstack"}, append(d.kit.LinkFlags(), "-Wl,--build-id=none"), nil
	}
	kernel, err := toolchain.UnixKernel(ctx, cmp.Or(d.Notices, d.Diagnostics, io.Discard))
	// Hashing the kernel for a build ID would be a fair part of the link.
	return []string{"-Wl,--no-warn-execstack,--build-id=none"}, append([]string{kernel}, d.kit.LinkFlags()...), err
}

var (
	linkerContext = regexp.MustCompile("(?:^|: )in function .*:$|more undefined references to")
	symbolMistake = regexp.MustCompile("^(.*?)(?::(\\d+))?(?::\\(.*\\))?: ((?:undefined reference to|multiple definition of) `(.*?)').*")
	plainName     = regexp.MustCompile(`[^: ]*$`)
)

// linkerDiagnostics restates the linker's messages, one for each symbol.
func linkerDiagnostics(messages string, inputs []*input) []diagnostic {
	for _, in := range slices.Backward(inputs) {
		messages = regexp.MustCompile(regexp.QuoteMeta(in.object)+`\b`).ReplaceAllLiteralString(messages, in.name)
	}
	var found []diagnostic
	seen := map[string]bool{}
	for line := range strings.Lines(messages) {
		line = strings.TrimSpace(line)
		m := symbolMistake.FindStringSubmatch(line)
		switch {
		case linkerContext.MatchString(line), m != nil && seen[m[4]]:
		case m == nil:
			found = append(found, otherDiagnostics(line, nil)...)
		default:
			seen[m[4]] = true
			found = append(found, symbolDiagnostic(m[1], m[2], m[3], m[4], inputs))
		}
	}
	return found
}

func symbolDiagnostic(file, line, message, symbol string, inputs []*input) diagnostic {
	var none *translate.Unit
	message, _ = none.Restate(message)
	diag := diagnostic{severity: severityError, message: strings.ReplaceAll(message, "`", "'")}
	if symbol == "main" && strings.HasPrefix(message, "undefined") {
		diag.message = "the program has no main function"
		return diag
	}
	for _, in := range inputs {
		if in.unit != nil && strings.HasSuffix(message, "no body") {
			if place, ok := in.unit.Creates(symbol); ok {
				diag.place = place
				return diag
			}
		}
	}
	if !strings.Contains(file, crt.SourcePrefix) {
		n, _ := strconv.Atoi(line)
		function, _, _ := strings.Cut(strings.TrimPrefix(symbol, "__cc_body_"), "(")
		diag.place = translate.PlaceOfWord(relativeToWorkDir(file), n, plainName.FindString(function))
	}
	return diag
}

// relativeToWorkDir removes the current folder, which the linker puts before a file's name.
func relativeToWorkDir(file string) string {
	if dir, err := filepath.Abs("."); err == nil {
		return strings.TrimPrefix(file, dir+"/")
	}
	return file
}
