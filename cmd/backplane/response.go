package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc"
)

// isResponseFile reports whether an argument is @FILE, which stands for the
// arguments in FILE. A source whose own name begins with @ is not.
func isResponseFile(arg string) bool {
	if len(arg) < 2 || arg[0] != '@' {
		return false
	}
	_, err := os.Lstat(arg)
	return err != nil
}

// responseFiles counts the files read, since they may name each other in a circle.
type responseFiles int

// expand replaces the first argument with those in its file.
func (count *responseFiles) expand(args []string) ([]string, error) {
	const limit = 2000
	if *count++; *count > limit {
		return nil, fmt.Errorf("%s: more than %d response files; does one name itself?", args[0], limit)
	}
	text, err := cc.ReadSource(args[0][1:])
	if err != nil {
		return nil, fmt.Errorf("@%w", err)
	}
	words, closed := splitResponse(text)
	if !closed {
		return nil, fmt.Errorf("%s: a quotation is never closed", args[0])
	}
	return append(words, args[1:]...), nil
}

// splitResponse follows gcc's rules, which are not the shell's: white space parts the
// arguments, either quote groups them, and a backslash anywhere takes the next byte as it is.
func splitResponse(text []byte) (words []string, closed bool) {
	var word []byte
	var quote byte
	begun := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && i+1 < len(text):
			i++
			word, begun = append(word, text[i]), true
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote, begun = c, true
		case quote != 0 || strings.IndexByte(" \t\n\v\f\r", c) < 0:
			word, begun = append(word, c), true
		case begun:
			words, word, begun = append(words, string(word)), nil, false
		}
	}
	if begun {
		words = append(words, string(word))
	}
	return words, quote == 0
}
