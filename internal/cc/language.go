package cc

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc/translate"
)

// A language is a kind of input file.
type language struct {
	name         string   // as after -x
	suffixes     []string // a name has one of them, as it stands or else in the other case
	form         form
	dialect      translate.Dialect
	preprocessed bool // it does not go through the preprocessor
}

// A form says which tool takes a file after the preprocessor.
type form int

const (
	forCompiler form = iota
	forAssembler
	forLinker
	forInclusion // a header, which can only be preprocessed
)

// languages is the one list of suffixes.
var languages = []*language{
	{name: "c", suffixes: []string{".c"}},
	{name: "concurrent-c", suffixes: []string{".cc"}, dialect: translate.ConcurrentC},
	{name: "c++", suffixes: []string{".cpp", ".cxx", ".c++", ".cp", ".C"}, dialect: translate.ConcurrentCPP},
	{name: "cpp-output", suffixes: []string{".i"}, preprocessed: true},
	{name: "c++-cpp-output", suffixes: []string{".ii"}, dialect: translate.ConcurrentCPP, preprocessed: true},
	{name: "assembler", suffixes: []string{".s"}, form: forAssembler, preprocessed: true},
	{name: "assembler-with-cpp", suffixes: []string{".S", ".sx"}, form: forAssembler},
	{suffixes: []string{".o", ".obj", ".a"}, form: forLinker, preprocessed: true},
	{name: "c-header", suffixes: []string{".h"}, form: forInclusion},
	{name: "c++-header", suffixes: []string{".hpp", ".hh", ".hxx"}, form: forInclusion, dialect: translate.ConcurrentCPP},
}

// languageOf goes by a file's name. It returns nil if the suffix is unknown.
func languageOf(path string) *language {
	suffix := filepath.Ext(path)
	withSuffix := func(suffix string) *language {
		return findLanguage(func(l *language) bool { return slices.Contains(l.suffixes, suffix) })
	}
	return cmp.Or(withSuffix(suffix), withSuffix(strings.ToLower(suffix)))
}

// languageNamed returns nil if -x has no such name.
func languageNamed(name string) *language {
	return findLanguage(func(l *language) bool { return l.name == name && name != "" })
}

func findLanguage(match func(*language) bool) *language {
	if i := slices.IndexFunc(languages, match); i >= 0 {
		return languages[i]
	}
	return nil
}

// suffixList lists, for a message, the suffixes of the languages that have one of the forms.
func suffixList(forms ...form) string {
	var all []string
	for _, l := range languages {
		if slices.Contains(forms, l.form) {
			all = append(all, l.suffixes...)
		}
	}
	return strings.Join(all[:len(all)-1], ", ") + " or " + all[len(all)-1]
}

// IsInput reports whether a file's name is one that Build takes: a source, an object or an archive.
func IsInput(path string) bool {
	l := languageOf(path)
	return l != nil && l.form != forInclusion
}

// IsSource reports whether a file's name is that of a source in one of the languages, assembly included.
func IsSource(path string) bool { return IsInput(path) && languageOf(path).form != forLinker }

// IsProgram reports whether a file's name is that of C or C++ as people write it.
// Assembly and preprocessed files do not count: they are usually parts or by-products of a program.
func IsProgram(path string) bool {
	l := languageOf(path)
	return l != nil && l.form == forCompiler && !l.preprocessed
}
