package abi

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"
)

// facts lists each number and layout that a built image depends on.
func facts(t *testing.T) (lines []string) {
	set := token.NewFileSet()
	var files []*ast.File
	for _, name := range []string{"program.go", "calls.go", "hostcalls.go", "layouts.go", "check.go", "heap.go"} {
		file, err := parser.ParseFile(set, name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	sizes := types.SizesFor("gc", "riscv64")
	pkg, err := (&types.Config{Importer: importer.ForCompiler(set, "source", nil), Sizes: sizes}).Check("abi", set, files, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if constant, ok := object.(*types.Const); ok {
			if name != "Version" {
				lines = append(lines, fmt.Sprint(name, " = ", constant.Val().ExactString()))
			}
			continue
		}
		if name != "Local" { // the kernel says where it is, so it may grow at its end
			lines = append(lines, fmt.Sprintf("%s has %d bytes", name, sizes.Sizeof(object.Type())))
		}
		if layout, ok := object.Type().Underlying().(*types.Struct); ok {
			fields := slices.Collect(layout.Fields())
			for i, offset := range sizes.Offsetsof(fields) {
				if f := fields[i]; f.Name() != "_" {
					lines = append(lines, fmt.Sprintf("%s.%s has %d bytes at %d", name, f.Name(), sizes.Sizeof(f.Type()), offset))
				}
			}
		}
	}
	return lines
}

func TestWhatImagesDependOnOnlyGrows(t *testing.T) {
	const record = "testdata/released.txt"
	text, err := os.ReadFile(record)
	if err != nil {
		t.Fatal(err)
	}
	released, now := strings.Split(strings.TrimSpace(string(text)), "\n"), facts(t)
	for _, fact := range released {
		if !slices.Contains(now, fact) {
			t.Errorf("images that are already built rely on this: %s", fact)
		}
	}
	for _, fact := range now {
		if !slices.Contains(released, fact) {
			t.Errorf("if this is new, add it to %s: %s", record, fact)
		}
	}
}
