package snapshot

import (
	"fmt"
	"strings"
	"unicode"
)

const maxLineShown = 120

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// sourceLine reads each file once.
func (d *decoder) sourceLine(file string, n int) string {
	lines, known := d.sources[file]
	if !known {
		lines = strings.Split(lineEnds.Replace(d.machine.Source(file)), "\n")
		d.sources[file] = lines
	}
	if n < 1 || n > len(lines) || strings.Contains(lines[n-1], "\x00") {
		return ""
	}
	return fmt.Sprintf("%.*s", maxLineShown, strings.TrimSpace(lines[n-1]))
}

// Printable makes a program's text safe to print: no control character reaches the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\t' && !unicode.IsPrint(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
