package cc

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc/translate"
)

// A Job is what one command line of a compiler asks for. Its files, libraries and flags are added in that line's order.
type Job struct {
	Options
	Output string    // -o; each stage has a default
	Stdin  io.Reader // the file "-"
	Stdout io.Writer

	stage       Stage
	inputs      []*input
	linkerFlags []string // those after the last file
	gcc         gccFlags
}

// A Stage is the result at which a Job stops.
type Stage int

// The stages, from the last to the first.
const (
	Image        Stage = iota
	Object             // -c
	Assembly           // -S
	Checked            // -fsyntax-only
	Translated         // --emit-c
	Preprocessed       // -E
	Rule               // -M
)

// An input is a file on its way through the build.
type input struct {
	name        string
	stream      io.Reader // what it is read from, unless it is a regular file
	language    *language // nil if unknown
	dialect     translate.Dialect
	linkerFlags []string // those between the previous file and this one

	unit     *translate.Unit // nil for assembly, an object or an archive
	text     []byte          // the result of a stage that stops before the compiler
	object   string          // a path that the tools can open
	counters *Counters       // for coverage, if it has any
	rule     string
	done     bool // it has reached the job's stage

	diagnostics  []diagnostic
	printed, log string // what the tools were asked to show, on standard output and standard error
}

const (
	standardStream = "-"
	stdinName      = "<stdin>"
)

// ErrNoFiles is the error of a Job that has nothing to do.
var ErrNoFiles = errors.New("no file to compile")

// StopAt has the job stop at a stage, unless it already stops earlier.
func (j *Job) StopAt(stage Stage) { j.stage = max(j.stage, stage) }

var sharedLibrary = regexp.MustCompile(`\.so(\.\d+)*$`)

// AddFile adds a source, an object or a library.
func (j *Job) AddFile(name string) {
	in := &input{name: name, language: cmp.Or(j.gcc.language, languageOf(name)), linkerFlags: j.linkerFlags}
	switch {
	case j.Board == Unix && in.language == nil && sharedLibrary.MatchString(name):
		in.language = languageOf(".o")
	case j.Stdin != nil && (name == standardStream || name == "/dev/stdin"):
		in.name, in.stream = stdinName, j.Stdin
	case name == os.DevNull: // makefiles compile it to try a flag
		in.stream = strings.NewReader("")
	}
	if in.language != nil {
		in.dialect = in.language.dialect
	}
	j.inputs, j.linkerFlags = append(j.inputs, in), nil
}

func (j *Job) addLinkerFlags(flags ...string) { j.linkerFlags = append(j.linkerFlags, flags...) }

func (j *Job) empty() bool { return len(j.inputs) == 0 && (j.stage != Image || j.linkerFlags == nil) }

// stem is an input's name without its folder and suffix.
func (in *input) stem() string {
	if in.name == stdinName {
		return standardStream
	}
	return strings.TrimSuffix(filepath.Base(in.name), filepath.Ext(in.name))
}

// resultPath is where an input's result goes, or "" if it has none of its own.
func (j *Job) resultPath(in *input) string {
	switch j.stage {
	case Object:
		return cmp.Or(j.Output, in.stem()+".o")
	case Assembly:
		return cmp.Or(j.Output, in.stem()+".s")
	case Translated: // --emit-c is not gcc's, and takes "-o -" for a file's name
		return cmp.Or(operand(j.Output), standardStream)
	case Preprocessed:
		return cmp.Or(j.Output, standardStream)
	}
	return ""
}

func (j *Job) imagePath() string { return cmp.Or(j.Output, "a.out") }

// check refuses a job that cannot be done, or that would overwrite a source.
func (j *Job) check() error {
	if j.empty() {
		return ErrNoFiles
	}
	if j.Output != "" && len(j.inputs) > 1 && j.resultPath(j.inputs[0]) != "" {
		return errors.New("with -c, -S, -E or --emit-c, -o takes the output of one file only")
	}
	for _, in := range j.inputs {
		if in.language == nil && in.stream != nil && j.stage >= Preprocessed {
			in.language = languageNamed("c")
		}
		if err := cmp.Or(in.check(j.stage), j.Board.checkObject(in), checkOutput(j.resultPath(in), j.stage, j.inputs)); err != nil {
			return err
		}
		if j.gcc.rule.wanted {
			if err := checkOutput(j.rulePath(in), Rule, j.inputs); err != nil {
				return err
			}
		}
	}
	if j.stage == Image {
		return checkOutput(j.imagePath(), Image, j.inputs)
	}
	return nil
}

// writeResults writes the result and the make rule of each input that is done, and the program if there is one.
func (j *Job) writeResults(program *input) error {
	var order []string
	texts := map[string][]byte{} // several inputs may add to one
	add := func(path string, text []byte) {
		if _, begun := texts[path]; !begun {
			order = append(order, path)
		}
		texts[path] = append(texts[path], text...)
	}
	for _, in := range j.inputs {
		if in.done && in.rule != "" {
			add(j.rulePath(in), []byte(in.rule))
		}
		if path := j.resultPath(in); in.done && path != "" && in.object == "" {
			add(path, in.text)
		}
	}
	// The rules come first, so that no new object is left with an old rule.
	for _, path := range order {
		if err := j.writeText(path, texts[path]); err != nil {
			return err
		}
	}
	for _, in := range j.inputs {
		if path := j.resultPath(in); in.done && path != "" && in.object != "" {
			if err := j.writeObject(path, in); err != nil {
				return err
			}
		}
	}
	switch {
	case program == nil:
		return nil
	case j.Board == Unix:
		return writeExecutable(j.imagePath(), program.object)
	}
	return j.writeObject(j.imagePath(), program)
}

func (j *Job) writeText(path string, text []byte) error {
	if path == standardStream {
		return writeIfAny(j.Stdout, text)
	}
	return writeOutput(path, text, 0o666)
}

func (j *Job) writeObject(path string, in *input) error {
	data, err := os.ReadFile(in.object)
	if err != nil {
		return err
	}
	if j.stage == Assembly {
		return j.writeText(path, data)
	}
	return writeOutput(path, data, 0o666)
}
