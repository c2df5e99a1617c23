package cc

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/concurrent-c/backplane/internal/util/memfile"
)

// scratch holds the anonymous files of a build.
type scratch struct {
	mu    sync.Mutex
	files []*os.File
}

// create returns a new file and a path by which other programs can open it.
func (s *scratch) create() (*os.File, string, error) {
	file, err := memfile.New("ccpp")
	if err != nil {
		return nil, "", fmt.Errorf("creating a file in memory: %w", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.files = append(s.files, file)
	return file, memfile.Path(file), nil
}

func (s *scratch) close() {
	for _, file := range s.files {
		file.Close()
	}
}

// operand spells a path so that no tool takes it for an option.
func operand(path string) string {
	if strings.HasPrefix(path, "-") || strings.HasPrefix(path, "@") {
		return "./" + path
	}
	return path
}

// pathError formats an error with the path, and without the name of the system call.
func pathError(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// isDevice reports whether a path names a thing such as /dev/null, which holds nothing that could be lost.
func isDevice(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&fs.ModeDevice != 0
}

// check refuses an input that cannot be taken to a stage.
func (in *input) check(stage Stage) error {
	if in.stream == nil {
		info, err := os.Stat(in.name)
		if err != nil {
			return pathError(in.name, err)
		}
		if !info.Mode().IsRegular() {
			return fmt.Errorf("%s: not a regular file", in.name)
		}
	}
	forms := []form{forCompiler}
	switch stage {
	case Image:
		forms = append(forms, forAssembler, forLinker)
	case Object, Checked:
		forms = append(forms, forAssembler)
	case Preprocessed, Rule:
		forms = append(forms, forAssembler, forInclusion)
	}
	switch {
	case in.language != nil && slices.Contains(forms, in.language.form):
		return nil
	case in.language == nil && in.stream != nil:
		return fmt.Errorf("%s: name its language with -x", in.name)
	case in.language != nil && in.language.form == forInclusion:
		return fmt.Errorf("%s: a header is not compiled by itself, and there are no precompiled headers", in.name)
	case stage == Image:
		return fmt.Errorf("%s: the name must end in %s", in.name, suffixList(forms...))
	}
	return fmt.Errorf("%s: the name of a source file must end in %s", in.name, suffixList(forms...))
}

// checkOutput refuses to write the result of a stage over an input, or over what is likely a source.
func checkOutput(out string, stage Stage, inputs []*input) error {
	existing, err := os.Stat(out)
	if err != nil || isDevice(out) {
		return nil
	}
	for _, in := range inputs {
		if info, err := os.Stat(in.name); err == nil && os.SameFile(info, existing) {
			return fmt.Errorf("%s: the output would overwrite an input", out)
		}
	}
	switch l := languageOf(out); {
	case l == nil && isGoSource(out):
		return fmt.Errorf("%s: the output would overwrite a source file", out)
	case l == nil, l.form == forLinker:
	case stage == Translated, stage == Preprocessed, stage == Assembly && l.form == forAssembler: // the result is itself a source
	default:
		return fmt.Errorf("%s: the output would overwrite a source file", out)
	}
	return nil
}

// writeOutput writes a finished result to out, which is untouched until then. It
// writes in place, since out may be a device or an anonymous file.
func writeOutput(out string, data []byte, mode fs.FileMode) error {
	file, err := os.OpenFile(out, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return pathError(out, err)
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err == nil {
		return nil
	}
	if info, statErr := os.Lstat(out); statErr == nil && info.Mode().IsRegular() {
		os.Remove(out)
	}
	return pathError(out, err)
}

// writeExecutable copies a linked program to out. As ld does, it
// first removes a plain file there, which may be running or not be executable.
func writeExecutable(out, linked string) error {
	data, err := os.ReadFile(linked)
	if err != nil {
		return err
	}
	if info, err := os.Lstat(out); err == nil && info.Mode().IsRegular() {
		os.Remove(out) // if that fails, writing in place may still do
	}
	// A program that was forked meanwhile would hold the file open for writing, and it could not be run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	return writeOutput(out, data, 0o777)
}
