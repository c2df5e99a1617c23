// Package syncname words the types that the translator makes for sync variables. It stands
// apart so that a unix executable can read debugging information without the translator.
package syncname

import "strings"

// Respell spells each __cc_sync<T> in a type as the user would.
func Respell(typ string) string {
	const open = "__cc_sync<"
	for at := strings.LastIndex(typ, open); at >= 0; at = strings.LastIndex(typ, open) {
		inner, rest := typ[at+len(open):], ""
		for i, depth := 0, 1; i < len(inner); i++ {
			switch inner[i] {
			case '<':
				depth++
			case '>':
				depth--
			}
			if depth == 0 {
				inner, rest = strings.TrimSpace(inner[:i]), inner[i+1:]
			}
		}
		if strings.HasSuffix(inner, "*") {
			inner += " sync"
		} else {
			inner = "sync " + inner
		}
		typ = strings.TrimSuffix(typ[:at], "class ") + inner + rest
	}
	return typ
}
