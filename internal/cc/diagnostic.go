package cc

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/concurrent-c/backplane/internal/cc/translate"
)

type severity string

const (
	severityError   severity = "error"
	severityWarning severity = "warning"
	severityNote    severity = "note"
)

// A diagnostic is one message about the user's program.
type diagnostic struct {
	place    translate.Place
	column   int // in bytes from 1, if it is known better than place knows it
	severity severity
	message  string
}

func (d diagnostic) isError() bool { return d.severity == severityError }

var compilerLine = regexp.MustCompile(`^(.*?)(?::(\d+))?(?::(\d+))?: +(?:(?:fatal |internal compiler )?(error|warning|note): (.*)|required from here)$`)

// rewordings replace messages that do not name the cause, or that advise an option which cannot be given.
var rewordings = []struct {
	pattern *regexp.Regexp
	message string
}{
	{regexp.MustCompile(`^unterminated comment$`), "this comment is never closed"},
	{regexp.MustCompile(`^stray '\\[23]\d\d' in program$`), translate.NotASCII},
	{regexp.MustCompile(`^exception handling disabled.*`), "there is no C++ standard library, and so there are no exceptions"},
	{regexp.MustCompile(`^(?:cannot use )?('\w+') (?:not permitted )?with '-fno-rtti'$`), "there is no C++ standard library, and so there is no $1"},
	{regexp.MustCompile(`^([a-z_]+): No such file or directory$`), "$1: no such header; there is no C++ standard library"},
}

func reword(message string) string {
	for _, r := range rewordings {
		message = r.pattern.ReplaceAllString(message, r.message)
	}
	return message
}

// parseDiagnostics splits the compiler's messages. "Required from here" comes out with no severity.
func parseDiagnostics(messages string) []diagnostic {
	var found []diagnostic
	for text := range strings.Lines(messages) {
		if m := compilerLine.FindStringSubmatch(strings.TrimSpace(text)); m != nil {
			line, _ := strconv.Atoi(m[2])
			column, _ := strconv.Atoi(m[3])
			found = append(found, diagnostic{translate.Place{File: m[1], Line: line}, column, severity(m[4]), reword(m[5])})
		}
	}
	return found
}

func preprocessorDiagnostics(messages string) []diagnostic {
	var found []diagnostic
	for _, d := range parseDiagnostics(messages) {
		// The translator reports an unclosed quotation where it matters.
		if d.isError() || !strings.HasPrefix(d.message, "missing terminating") {
			found = append(found, d)
		}
	}
	return found
}

var (
	// redundantNotes are notes that add nothing.
	redundantNotes = regexp.MustCompile(`^each undeclared identifier|\(built-in\)$`)
	// followOnErrors are errors in generated code that only follow from an earlier one.
	followOnErrors = regexp.MustCompile(`^this expression (undeclared|was not declared)`)
	// mismatch are the warnings that become errors when they concern Concurrent C.
	mismatch = regexp.MustCompile(` \[-W(?:error=)?(int-conversion|incompatible-pointer-types)\]$`)
)

// compilerDiagnostics restates the compiler's messages about a unit's Probe.
func compilerDiagnostics(messages string, unit *translate.Unit, warnings *warningFlags) []diagnostic {
	all := parseDiagnostics(messages)
	inSystem, generated := make([]bool, len(all)), make([]bool, len(all))
	for i := range all {
		d := &all[i]
		if d.place.File == translate.ProbeFile {
			generated[i] = aboutGenerated(*d, unit)
			d.place, inSystem[i] = unit.Locate(d.place.Line, d.column)
		}
		d.column = 0
	}

	var found []diagnostic
	var requiredFrom translate.Place
	seen, sources := map[string]bool{}, sourceLines{}
	showNotes := false
	for i, d := range all {
		suppressed := warnings.suppressed(d, generated[i]) || hasFallThroughComment(all[i:], sources)
		var concurrent bool
		d.message, concurrent = unit.Restate(d.message)
		switch d.severity {
		case "":
			requiredFrom = d.place
			continue
		case severityNote:
			if !showNotes || inSystem[i] || concurrent || redundantNotes.MatchString(d.message) {
				continue
			}
		default:
			showNotes = false
			if d.message == translate.SyncAsVararg {
				d.severity = severityError
			} else if suppressed || d.place.Line == 0 && !d.isError() { // the preprocessor has warned of the flags
				continue
			}
			if inSystem[i] && requiredFrom.File != "" {
				d.place = requiredFrom
			}
			if concurrent && mismatch.MatchString(d.message) {
				d.severity, d.message = severityError, mismatch.ReplaceAllString(d.message, "")
			}
			d.message = strings.TrimSuffix(d.message, " [-fpermissive]")
			if concurrent && followOnErrors.MatchString(d.message) && slices.ContainsFunc(found, diagnostic.isError) {
				continue
			}
			// One mistake can cause errors in several parts of the code generated for its construct.
			key := fmt.Sprint(d.place, d.severity)
			if seen[key] {
				continue
			}
			seen[key], showNotes = true, true
		}
		found = append(found, d)
	}
	return found
}

// withoutWarnings drops each warning and its notes.
func withoutWarnings(all []diagnostic) []diagnostic {
	var kept []diagnostic
	dropping := false
	for _, d := range all {
		if d.severity != severityNote {
			dropping = d.severity == severityWarning
		}
		if !dropping {
			kept = append(kept, d)
		}
	}
	return kept
}

// withoutDiagnostics returns the rest of what the compiler said, as for -v.
func withoutDiagnostics(messages string) string {
	var rest strings.Builder
	for text := range strings.Lines(messages) {
		if !compilerLine.MatchString(strings.TrimSpace(text)) {
			rest.WriteString(text)
		}
	}
	return rest.String()
}

var assemblerLine = regexp.MustCompile(`^(.*):(\d+): (Error|Fatal error|Warning): (.*)`)

// errorsAsNotes is for a tool that succeeded: it turns the messages that were parsed as errors into notes.
func errorsAsNotes(found []diagnostic) []diagnostic {
	for i := range found {
		if found[i].isError() {
			found[i].severity = severityNote
		}
	}
	return found
}

// otherDiagnostics passes on the messages of the assembler and the linker.
func otherDiagnostics(messages string, unit *translate.Unit) []diagnostic {
	var found []diagnostic
	for text := range strings.Lines(messages) {
		d := diagnostic{severity: severityError}
		d.message, _ = unit.Restate(strings.TrimSpace(text))
		if m := assemblerLine.FindStringSubmatch(d.message); m != nil {
			d.place.File, d.message = m[1], m[4]
			d.place.Line, _ = strconv.Atoi(m[2])
			if m[3] == "Warning" {
				d.severity = severityWarning
			}
		} else if before, after, ok := strings.Cut(d.message, "warning: "); ok {
			d.severity, d.message = severityWarning, before+after
		} else if before, after, ok := strings.Cut(d.message, "error: "); ok {
			d.message = before + after
		}
		if !strings.HasSuffix(d.message, "Assembler messages:") {
			found = append(found, d)
		}
	}
	return found
}

// write prints a diagnostic with its source line. Columns count characters, from 1.
func (d diagnostic) write(w *bytes.Buffer, sources sourceLines) {
	d.message = translate.Readable(d.message)
	line, ok := sources.line(d.place.File, d.place.Line)
	if !ok {
		switch {
		case d.place.Line > 0:
			fmt.Fprintf(w, "%s:%d: ", d.place.File, d.place.Line)
		case d.place.File != "":
			fmt.Fprintf(w, "%s: ", d.place.File)
		}
		fmt.Fprintf(w, "%s: %s\n", d.severity, d.message)
		return
	}
	offset := min(d.column-1, len(line))
	if d.column == 0 {
		offset = d.place.Offset(line)
	}
	before, after := printable(line[:offset]), printable(line[offset:])
	fmt.Fprintf(w, "%s:%d:%d: %s: %s\n", d.place.File, d.place.Line, len(before)+1, d.severity, d.message)

	const reach = 160 // characters shown on each side
	before, after = before[max(0, len(before)-reach):], after[:min(len(after), reach)]
	indent := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, string(before))
	fmt.Fprintf(w, "%5d | %s%s\n      | %s^\n", d.place.Line, string(before), string(after), indent)
}

// printable decodes part of a line, as Latin-1 if it is not UTF-8, and blanks its control characters.
func printable(text string) []rune {
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text)
	}
	return []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' {
			return ' '
		}
		return r
	}, text))
}

// sourceLines caches the lines of the files that diagnostics quote.
type sourceLines map[string][]string

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func (s sourceLines) line(file string, n int) (string, bool) {
	if n < 1 {
		return "", false
	}
	if _, read := s[file]; !read {
		s[file] = nil
		if text, _, err := readSource(file); err == nil {
			s[file] = strings.Split(lineEnds.Replace(string(text)), "\n")
		}
	}
	if n > len(s[file]) {
		return "", false
	}
	return s[file][n-1], true
}
