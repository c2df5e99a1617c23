package runner

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/aymanbagabas/go-udiff"

	"github.com/concurrent-c/backplane/internal/util/textfile"
)

// What a result holds of a stream, and what is shown of a text.
const (
	maxInResult = 16 << 10
	maxLines    = 60
	maxRun      = 20 // of lines that a diff removes or adds
	maxColumns  = 240
)

func clip(text string) string {
	if len(text) <= maxInResult {
		return text
	}
	return text[:maxInResult] + "\n... and more\n"
}

// visible spells out, as C would, whatever a terminal or XML would hide, obey or refuse.
func visible(text string) string {
	var out strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == '\n' || r == '\t' || unicode.IsPrint(r) && (r != utf8.RuneError || size != 1) {
			out.WriteString(text[:size])
		} else {
			out.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		}
		text = text[size:]
	}
	return out.String()
}

// excerpt is the beginning of a text, made visible, in whole lines.
func excerpt(text string) string {
	var out strings.Builder
	shown := 0
	for line := range strings.Lines(text) {
		if shown++; shown > maxLines {
			continue
		}
		line = strings.TrimSuffix(line, "\n")
		if len(line) > maxColumns {
			line = fmt.Sprintf("%.*s...", maxColumns, line)
		}
		out.WriteString(visible(line) + "\n")
	}
	if shown > maxLines {
		fmt.Fprintf(&out, "... and %d more lines\n", shown-maxLines)
	}
	return out.String()
}

// diff shortens long runs, or an excerpt might hold only what was expected.
func diff(source, want, got string) string {
	var out strings.Builder
	for lines := slices.Collect(strings.Lines(udiff.Unified(source, "standard output", want, got))); len(lines) != 0; {
		run := 1
		for run < len(lines) && lines[run][0] == lines[0][0] {
			run++
		}
		if out.WriteString(strings.Join(lines[:min(run, maxRun)], "")); run > maxRun {
			fmt.Fprintf(&out, "... and %d more with %c\n", run-maxRun, lines[0][0])
		}
		lines = lines[run:]
	}
	return excerpt(out.String())
}

// firstDifference says where two texts part, and why if that is hard to see.
func firstDifference(want, got string) string {
	same := 0
	for same < min(len(want), len(got)) && want[same] == got[same] {
		same++
	}
	place := fmt.Sprintf("at line %d, column %d", 1+strings.Count(want[:same], "\n"), same-strings.LastIndexByte(want[:same], '\n'))
	decoded, _, _ := textfile.Decode([]byte(want))
	switch rest := want[same:]; {
	case textfile.IsUTF16([]byte(want)) && !textfile.IsUTF16([]byte(got)):
		return place + ": the expected file is saved as UTF-16"
	case same == 0 && strings.HasPrefix(want, "\ufeff"):
		return place + ": the expected file begins with a byte-order mark"
	case strings.HasPrefix(rest, "\r\n") && strings.HasPrefix(got[same:], "\n"):
		return place + ": the expected file has CRLF line ends"
	case strings.HasPrefix(rest, "\r") && strings.HasPrefix(got[same:], "\n"):
		return place + ": the expected file has CR line ends"
	case string(decoded) == got:
		return place + ": the expected file ends with Control-Z or zero bytes"
	case utf8.ValidString(got) && !utf8.ValidString(want):
		return place + ": the expected file is not saved as UTF-8"
	case want+"\n" == got:
		return place + ": the expected file lacks the final newline"
	case want == got+"\n":
		return place + ": the output lacks the final newline"
	case strings.Join(strings.Fields(want), " ") == strings.Join(strings.Fields(got), " "):
		return place + ", only in white space"
	}
	return place
}
