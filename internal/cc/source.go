package cc

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/concurrent-c/backplane/internal/cc/translate"
	"github.com/concurrent-c/backplane/internal/util/textfile"
)

var errTooLarge = errors.New(translate.TooLarge)

// readSource returns a file as the preprocessor can read it, and whether that
// differs from how it was saved. The preprocessor itself copes with CRLF, form
// feeds, a missing final newline and stray bytes in comments and strings.
func readSource(path string) (text []byte, decoded bool, err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, false, errors.New("not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, false, err
	}
	defer file.Close()
	return decodeSource(file)
}

func decodeSource(file io.Reader) (text []byte, decoded bool, err error) {
	raw, err := io.ReadAll(io.LimitReader(file, translate.MaxInput+1))
	if err != nil {
		return nil, false, err
	}
	if len(raw) > translate.MaxInput {
		return nil, false, errTooLarge
	}
	return textfile.Decode(raw)
}

// ReadSource returns a source's text as the compiler sees it, however it was saved.
func ReadSource(path string) ([]byte, error) {
	text, _, err := readSource(path)
	if err != nil {
		return nil, pathError(path, err)
	}
	return text, nil
}

// read returns an input's decoded text.
func (in *input) read() ([]byte, error) {
	if in.stream == nil {
		return ReadSource(in.name)
	}
	text, _, err := decodeSource(in.stream)
	if err != nil {
		return nil, pathError(in.name, err)
	}
	return text, nil
}

// A source is one of the user's own files.
type source struct {
	name     string
	text     []byte
	info     os.FileInfo
	includes []include
	copy     string // the path of its decoded copy
}

// An include is a directive that names another of the user's files.
type include struct {
	start, end int // of the name, with its quotes
	file       *source
}

var includeLine = regexp.MustCompile(`(?:^|[\r\n])[ \t\f]*#[ \t]*include[ \t]*("[^"\r\n]+"|<[^>\r\n]+>)`)

// A sourceTree is a file with the headers of its own that it may include.
type sourceTree struct {
	quoteDirs []string // searched for "name" only
	dirs      []string
	files     []*source
	decoded   bool
}

func (tree *sourceTree) load(name string) (*source, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, err
	}
	for _, known := range tree.files {
		if os.SameFile(known.info, info) {
			return known, nil
		}
	}
	text, decoded, err := readSource(name)
	if err != nil {
		return nil, err
	}
	return tree.add(&source{name: name, text: text, info: info}, decoded), nil
}

// add puts a file in the tree, and loads its headers.
func (tree *sourceTree) add(s *source, decoded bool) *source {
	tree.files, tree.decoded = append(tree.files, s), tree.decoded || decoded
	for _, m := range includeLine.FindAllSubmatchIndex(s.text, -1) {
		if header := tree.find(string(s.text[m[2]:m[3]]), s.name); header != nil {
			s.includes = append(s.includes, include{m[2], m[3], header})
		}
	}
	return s
}

// find looks for a header where the preprocessor would. One that cannot be read
// is left for the preprocessor to complain of, if it is included at all.
func (tree *sourceTree) find(quoted, from string) *source {
	name := quoted[1 : len(quoted)-1]
	var candidates []string
	if filepath.IsAbs(name) {
		candidates = append(candidates, name)
	} else if dir, _ := filepath.Split(from); quoted[0] == '"' {
		candidates = append(candidates, dir+name)
		for _, dir := range tree.quoteDirs {
			candidates = append(candidates, dir+"/"+name)
		}
	}
	for _, dir := range tree.dirs {
		candidates = append(candidates, dir+"/"+name)
	}
	for _, path := range candidates {
		if header, err := tree.load(path); err == nil {
			return header
		}
	}
	return nil
}

// preprocessorInputs returns the preprocessor's arguments for a source and for the headers
// of -include. Usually these are their names. But if one of them or a header needs
// decoding, the preprocessor reads copies of them all, which include each other
// and keep their names by #line.
func (d *driver) preprocessorInputs(in *input) (args []string, copies []*source, err error) {
	tree := sourceTree{quoteDirs: d.gcc.quoteDirs, dirs: slices.Concat(d.Include, d.gcc.systemDirs)}
	var root *source
	if in.stream != nil {
		text, err := in.read()
		if err != nil {
			return nil, nil, err
		}
		root = tree.add(&source{name: in.name, text: text}, true)
	} else if root, err = tree.load(in.name); err != nil {
		return nil, nil, pathError(in.name, err)
	}
	forced := make([]*source, len(d.gcc.forced))
	for i, header := range d.gcc.forced {
		forced[i] = tree.find(`"`+header.name+`"`, "")
	}
	if tree.decoded {
		if err := tree.copy(&d.scratch); err != nil {
			return nil, nil, err
		}
	}
	for i, header := range d.gcc.forced {
		if tree.decoded && forced[i] != nil {
			header.name = forced[i].copy
		}
		args = append(args, header.flag, operand(header.name))
	}
	if !tree.decoded {
		return append(args, operand(in.name)), nil, nil
	}
	return append(args, "-iquote", operand(filepath.Dir(in.name)), root.copy), tree.files, nil
}

// copy writes the copy of each file.
func (tree *sourceTree) copy(scratch *scratch) (err error) {
	copies := make([]*os.File, len(tree.files))
	for i, s := range tree.files {
		if copies[i], s.copy, err = scratch.create(); err != nil {
			return err
		}
	}
	for i, s := range tree.files {
		text, from := []byte(translate.LineDirective(s.name)), 0
		for _, inc := range s.includes {
			text = append(append(text, s.text[from:inc.start]...), `"`+inc.file.copy+`"`...)
			from = inc.end
		}
		if _, err := copies[i].Write(append(text, s.text[from:]...)); err != nil {
			return err
		}
	}
	return nil
}
