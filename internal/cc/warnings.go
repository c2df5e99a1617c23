package cc

import (
	"regexp"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc/translate"
)

var (
	// defaultWarnings are the warnings that are on by default, beyond gcc's own: those with almost no false alarms.
	defaultWarnings = []string{"-Wformat", "-Wuninitialized", "-Wsequence-point", "-Waddress", "-Wbool-compare",
		"-Wsizeof-pointer-memaccess", "-Wsizeof-pointer-div", "-Wmemset-transposed-args", "-Wmemset-elt-size"}
	// noisyWarningsOff turns off the warnings that those imply and that are often false alarms.
	noisyWarningsOff = []string{"-Wno-maybe-uninitialized", "-Wno-format-overflow", "-Wno-format-truncation", "-Wno-format-zero-length"}
	// oldCWarningsOff turns off the warnings about old C, which leaves out types and declarations, and returns no value.
	oldCWarningsOff = []string{"-Wno-implicit-int", "-Wno-implicit-function-declaration",
		"-Wno-builtin-declaration-mismatch", "-Wno-return-type", "-Wno-endif-labels"}
)

// warningFlags are the user's choice of warnings.
type warningFlags struct {
	flags  []string
	silent bool // -w
	fatal  bool // -Werror
}

func (w *warningFlags) take(flag string) {
	switch flag {
	case "-w":
		w.silent = true
		return
	case "-Werror", "-Wno-error":
		w.fatal = flag == "-Werror"
	}
	w.flags = append(w.flags, flag)
}

var allWarningsFlag = anchored(`-W(error=)?(all|extra|pedantic|implicit)|-W|--?pedantic(-errors)?`)

// wantsAll reports whether the user has passed -Wall or a similar flag, which also shows the warnings about old C.
func (w *warningFlags) wantsAll() bool {
	return !w.silent && slices.ContainsFunc(w.flags, allWarningsFlag.MatchString)
}

// asksFor reports whether the user has asked for a warning, by its name or with all the others.
func (w *warningFlags) asksFor(option string) bool {
	return w.wantsAll() || slices.ContainsFunc(w.flags, func(flag string) bool {
		name, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(flag, "-W"), "error="), "=")
		return name == option
	})
}

// args returns the compiler's flags, given those that keep its language quiet.
// The compiler is not told of -w, since the driver makes errors of some warnings.
func (w *warningFlags) args(quiet []string) []string {
	if w.wantsAll() {
		return slices.Concat(defaultWarnings, w.flags)
	}
	own := w.flags
	if w.silent {
		own = slices.DeleteFunc(slices.Clone(own), func(flag string) bool { return !strings.HasPrefix(flag, "-Wno-") })
	}
	return slices.Concat(defaultWarnings, noisyWarningsOff, quiet, own)
}

// severity is that of a warning of the translator's.
func (w *warningFlags) severity() severity {
	if w.fatal && !w.silent {
		return severityError
	}
	return severityWarning
}

var warningTag = regexp.MustCompile(` \[-W(?:error=?)?([\w+-]*)=?\d*\]$`)

// warning reports whether a diagnostic is a warning, even one that a flag has made
// an error, and returns the name of its option if it has one.
func (d diagnostic) warning() (option string, ok bool) {
	if m := warningTag.FindStringSubmatch(d.message); m != nil {
		return m[1], true
	}
	return "", d.severity == severityWarning
}

const integerType = `'(?:(?:long|short|signed|unsigned|int|char|_Bool|bool) ?)+'`

var (
	// oldStyle are warnings about K&R C that no option turns off.
	oldStyle = regexp.MustCompile(`^data definition has no type or storage class|^conflicting types for '\w+'; have 'void|^parameter names \(without types\)`)
	// harmless are the parts of the default warnings that concern working code, by their option.
	harmless = map[string]*regexp.Regexp{
		"format": regexp.MustCompile(strings.Join([]string{
			// Integers of any size, and pointers, are passed alike.
			`expects argument of type ` + integerType + `, but argument \d+ has type (?:'[^']*' \{aka )?` + integerType,
			`^format '%[^']*[xXo]' expects argument of type ` + integerType + `, but .*\*'\}? \[`,
			`^format '%[^']*p' expects argument of type 'void ?\*', but .*long`,
			`expects argument of type 'char ?\*', but .*'(?:(?:const )?void ?\*|char \(\*\)\[\d+\])'`,
			`flag (?:ignored|used) with|^repeated .* flag`,
		}, "|")),
		// A macro may test an address that is never null, and the compiler sees only its expansion.
		"address": regexp.MustCompile(`will (?:always|never)|can assume that the address`),
	}
	// valueWarnings are the warnings that can show, in generated code, a mistake in a value that the user gave it.
	valueWarnings = []string{"", "int-conversion", "incompatible-pointer-types", "discarded-qualifiers", "pointer-sign",
		"overflow", "narrowing", "conversion-null", "uninitialized", "return-type", "deprecated-declarations"}
)

// aboutGenerated reports whether a diagnostic at a line of a unit's Probe concerns
// code that the translator wrote, though it may point at a token of the user's.
func aboutGenerated(d diagnostic, unit *translate.Unit) bool {
	line := d.place.Line
	switch option, _ := d.warning(); {
	case unit.Generated(line):
		return true
	case option == "unused-variable", option == "unused-but-set-variable":
		// An accept must name every parameter, and each is declared anew for suchthat, by and the body.
		return unit.Generated(line-1) && unit.Generated(line+1)
	case strings.Contains(d.message, "extra ';'"):
		return unit.Generated(line - 1)
	case option == "pedantic": // such as of the void * by which a built-in function takes any transaction pointer
		_, concurrent := unit.Restate(d.message)
		return concurrent
	}
	return false
}

// suppressed reports whether a diagnostic is a warning that the user should not see.
func (w *warningFlags) suppressed(d diagnostic, generated bool) bool {
	switch option, ok := d.warning(); {
	case !ok:
		return false
	case option == "conditionally-supported": // it is on only to catch a sync variable that is passed through "..."
		return true
	case generated && !slices.Contains(valueWarnings, option):
		return true
	case w.asksFor(option):
		return false
	default:
		return oldStyle.MatchString(d.message) || harmless[option] != nil && harmless[option].MatchString(d.message)
	}
}

var fallThroughComment = regexp.MustCompile(`(?is)(?:/\*|//).*(?:fall(?:s|ing)?[ \t-]*thr(?:ough|u)|no break)`)

// hasFallThroughComment reports whether the first diagnostic warns of falling into the
// label that the second points at, although a comment says that this is meant.
// The compiler would heed the comment, but the preprocessor has removed it.
func hasFallThroughComment(found []diagnostic, sources sourceLines) bool {
	if option, _ := found[0].warning(); option != "implicit-fallthrough" || len(found) < 2 {
		return false
	}
	var between strings.Builder
	statement, label := found[0].place, found[1].place
	for n := statement.Line; n <= label.Line; n++ {
		line, _ := sources.line(label.File, n)
		if n == label.Line {
			line = line[:min(label.Offset(line), len(line))]
		}
		between.WriteString(line + "\n")
	}
	return fallThroughComment.MatchString(between.String())
}
