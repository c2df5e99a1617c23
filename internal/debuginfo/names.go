package debuginfo

import (
	"strings"

	"github.com/ianlancetaylor/demangle"
)

// The translator's names start with generated. A process body is the one such
// function whose lines are the user's.
const (
	generated = "__cc_"
	body      = generated + "body_"
)

// sourceName undoes what the translator and the compiler did to a name: C++'s
// mangling, and suffixes such as ".0" and ".constprop.1".
func sourceName(symbol string, options ...demangle.Option) string {
	name, _, _ := strings.Cut(symbol, ".")
	return strings.TrimPrefix(demangle.Filter(name, append(options, demangle.NoParams)...), body)
}

// familyName leaves out a template's arguments too. It is empty for a symbol that has none.
func familyName(symbol string) string {
	if family := sourceName(symbol, demangle.NoTemplateParams); family != sourceName(symbol) {
		return family
	}
	return ""
}

// reserved reports whether a name is the translator's or a library's.
func reserved(name string) bool { return strings.HasPrefix(name, "__") }
