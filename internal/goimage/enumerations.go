package goimage

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal"
)

// enumerations holds the values of constants, by the names of their type and of themselves.
type enumerations map[string]map[string]uint64

// readEnumerations finds those of package abi in its source, since reflection does not show constants.
// An enumeration is a group that begins with "Name Type = iota", or "iota + 1" and the like, and gives no other value.
func readEnumerations() enumerations {
	found := enumerations{}
	names, _ := fs.Glob(internal.Source, "abi/*.go")
	for _, name := range names {
		source, _ := internal.Source.ReadFile(name)
		if strings.HasSuffix(name, "_test.go") || !strings.Contains(string(source), "iota") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.SkipObjectResolution)
		if err != nil {
			panic(err) // the compiler has accepted it
		}
		for _, declaration := range file.Decls {
			if group, ok := declaration.(*ast.GenDecl); ok && group.Tok == token.CONST && len(group.Specs) != 0 {
				found.add(group.Specs)
			}
		}
	}
	return found
}

func (e enumerations) add(group []ast.Spec) {
	first := group[0].(*ast.ValueSpec)
	typeName, named := first.Type.(*ast.Ident)
	start, counts := iotaPlus(first.Values[0])
	if !named || !counts {
		return
	}
	values := map[string]uint64{}
	for i, spec := range group {
		constant := spec.(*ast.ValueSpec)
		if i != 0 && constant.Values != nil {
			return
		}
		values[constant.Names[0].Name] = start + uint64(i)
	}
	e[typeName.Name] = values
}

// iotaPlus returns n for the expression "iota + n", and 0 for "iota".
func iotaPlus(expression ast.Expr) (n uint64, ok bool) {
	switch e := expression.(type) {
	case *ast.Ident:
		return 0, e.Name == "iota"
	case *ast.BinaryExpr:
		_, counts := iotaPlus(e.X)
		if addend, isLiteral := e.Y.(*ast.BasicLit); counts && isLiteral && e.Op == token.ADD {
			n, err := strconv.ParseUint(addend.Value, 0, 64)
			return n, err == nil
		}
	}
	return 0, false
}
