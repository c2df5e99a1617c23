package snapshot

import (
	"fmt"
	"strings"
	"unicode"
)

const maxLineShown = 120

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// sources quotes a program's files, and reads each once.
type sources struct {
	read  func(path string) string
	lines map[string][]string
}

func newSources(read func(path string) string) sources { return sources{read, map[string][]string{}} }

func (s sources) line(file string, n int) string {
	lines, known := s.lines[file]
	if !known {
		lines = strings.Split(lineEnds.Replace(s.read(file)), "\n")
		s.lines[file] = lines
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
