package ccpp

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"

	"github.com/concurrent-c/backplane/internal/ccpp/translate"
	"github.com/concurrent-c/backplane/internal/textfile"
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
	raw, err := io.ReadAll(io.LimitReader(file, translate.MaxInput+1))
	if err != nil {
		return nil, false, err
	}
	if len(raw) > translate.MaxInput {
		return nil, false, errTooLarge
	}
	return textfile.Decode(raw)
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
	dirs    []string
	files   []*source
	decoded bool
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
	s := &source{name: name, text: text, info: info}
	tree.files, tree.decoded = append(tree.files, s), tree.decoded || decoded
	for _, m := range includeLine.FindAllSubmatchIndex(text, -1) {
		if header := tree.find(string(text[m[2]:m[3]]), name); header != nil {
			s.includes = append(s.includes, include{m[2], m[3], header})
		}
	}
	return s, nil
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

// stage returns the preprocessor's arguments for a source. Usually that is its
// name. But if it or a header needs decoding, the preprocessor reads copies of
// them all, which include each other and keep their names by #line.
func (d *driver) stage(name string) ([]string, error) {
	tree := sourceTree{dirs: d.Include}
	root, err := tree.load(name)
	if err != nil {
		return nil, pathError(name, err)
	}
	if !tree.decoded {
		return []string{operand(name)}, nil
	}
	copies := make([]*os.File, len(tree.files))
	for i, s := range tree.files {
		if copies[i], s.copy, err = d.scratch.create(); err != nil {
			return nil, err
		}
	}
	for i, s := range tree.files {
		text, from := []byte(translate.LineDirective(s.name)), 0
		for _, inc := range s.includes {
			text = append(append(text, s.text[from:inc.start]...), `"`+inc.file.copy+`"`...)
			from = inc.end
		}
		if _, err := copies[i].Write(append(text, s.text[from:]...)); err != nil {
			return nil, err
		}
	}
	return []string{"-iquote", filepath.Dir(name), root.copy}, nil
}
