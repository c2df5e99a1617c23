package cc

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"
)

// ruleFlags are the -M flags, which ask for a make rule that names a source's headers.
type ruleFlags struct {
	wanted         bool
	ownHeadersOnly bool     // -MM, -MMD
	phony          bool     // -MP: an empty rule for each header
	generated      bool     // -MG: a missing header is yet to be made
	file           string   // -MF
	targets        []string // -MT, -MQ
}

// args has the preprocessor write its own rule to a file. With alone, that is all it does.
func (r *ruleFlags) args(file string, alone bool) []string {
	flag := "-M"
	if r.ownHeadersOnly {
		flag = "-MM"
	}
	if !alone {
		flag += "D"
	}
	args := []string{flag, "-MF", file, "-MT", "target"}
	if r.generated {
		args = append(args, "-MG")
	}
	return args
}

var (
	quoteForMake = strings.NewReplacer(" ", `\ `, "\t", "\\\t", "#", `\#`, "$", "$$").Replace
	makeWord     = regexp.MustCompile(`(?:\\.|\S)+`)
)

// restateRule turns the preprocessor's rule into the user's. Decoded copies get
// the names of their files. The libraries' headers are left out, since the cache
// that holds them may be deleted at any time.
func (d *driver) restateRule(in *input, rule string, copies []*source) string {
	names := map[string]string{}
	for _, s := range copies {
		names[s.copy] = quoteForMake(strings.TrimPrefix(s.name, "./"))
	}
	cached := quoteForMake(filepath.Join(d.kit.Prelude, "../../..")) + "/" // the kit's folder

	target := in.stem() + ".o"
	if d.stage <= Assembly {
		target = cmp.Or(d.Output, target)
	}
	text := cmp.Or(strings.Join(d.gcc.rule.targets, " "), quoteForMake(target)) + ":"
	var phony string
	_, rule, _ = strings.Cut(strings.ReplaceAll(rule, "\\\n", " "), ":")
	for i, word := range makeWord.FindAllString(rule, -1) {
		if word = cmp.Or(names[word], word); word == stdinName || strings.HasPrefix(word, cached) {
			continue
		}
		const width = 76
		if len(text)-strings.LastIndex(text, "\n")+len(word) > width {
			text += " \\\n"
		}
		text += " " + word
		if d.gcc.rule.phony && i > 0 {
			phony += word + ":\n"
		}
	}
	return text + "\n" + phony
}

// rulePath is where an input's rule goes.
func (j *Job) rulePath(in *input) string {
	switch {
	case j.gcc.rule.file != "":
		return j.gcc.rule.file
	case j.stage == Rule:
		return cmp.Or(j.Output, standardStream)
	case j.Output != "" && j.Output != standardStream && !isDevice(j.Output):
		return strings.TrimSuffix(j.Output, filepath.Ext(j.Output)) + ".d"
	}
	return in.stem() + ".d"
}
