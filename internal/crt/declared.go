package crt

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A partialBoard has a C library whose headers declare more than it defines.
type partialBoard interface {
	// HeaderTrees returns the folders of the C library's headers.
	HeaderTrees(dir string) []fs.FS
}

// declarationsFile is in the Kit's folder. It is what gcc's -aux-info makes of all those headers.
const declarationsFile = "declarations"

var (
	// partOfAnother matches the headers that only other headers may include.
	partOfAnother = regexp.MustCompile(`^(bp|bits|machine|ssp)/|(^|/)_`)
	// declaration matches a line of -aux-info for a function that has no definition there.
	declaration = regexp.MustCompile(`(?m)^/\* .*:NC \*/ extern [^(]*?(?:\(\*)?\b(\w+) \(`)
)

// libraryHeaders returns the C library's headers that a program may include.
func (k *Kit) libraryHeaders() (headers []string) {
	board, partial := k.board.(partialBoard)
	if !partial {
		return nil
	}
	for _, tree := range board.HeaderTrees(k.dir) {
		fs.WalkDir(tree, ".", func(name string, _ fs.DirEntry, err error) error {
			if filepath.Ext(name) == ".h" && !partOfAnother.MatchString(name) {
				headers = append(headers, name)
			}
			return err
		})
	}
	slices.Sort(headers)
	return slices.Compact(headers)
}

// includeAll returns C that includes the headers.
func includeAll(headers []string) string {
	var text strings.Builder
	for _, header := range headers {
		fmt.Fprintf(&text, "#include <%s>\n", header)
	}
	return text.String()
}

// listDeclarations writes declarationsFile.
func (k *Kit) listDeclarations() error {
	headers := k.libraryHeaders()
	if headers == nil {
		return nil
	}
	const source = declarationsFile + ".c"
	if err := os.WriteFile(filepath.Join(k.dir, source), []byte(includeAll(headers)), 0o666); err != nil {
		return err
	}
	// If the headers of some release of the library do not go together, link errors only lose their hint.
	k.run(k.Compiler, append(k.CompileFlags(), "-D_GNU_SOURCE", "-fsyntax-only", "-aux-info", declarationsFile, source)...)
	return nil
}

// functionsIn returns the functions that a file of -aux-info declares.
func functionsIn(path string) (names []string) {
	text, _ := os.ReadFile(path)
	for _, m := range declaration.FindAllSubmatch(text, -1) {
		names = append(names, string(m[1]))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Declared returns the functions that the C library's headers declare, if it lacks some of them.
// So one that is here, and that the linker cannot find, is absent from the board.
func (k *Kit) Declared() []string { return functionsIn(filepath.Join(k.dir, declarationsFile)) }
