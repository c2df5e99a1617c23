package tests

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
)

// Each public package has a record of what it exports. Lines are added to it, and never changed or removed.
func TestThePublicAPIOnlyGrows(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"host", "host/hosttest", "tasks", "locks", "smp", "drivers"} {
		record := "testdata/api/" + path.Base(name) + ".txt"
		promised, now := strings.Split(strings.TrimSpace(read(t, record)), "\n"), exportsOf(compiledPackage(t, "..", name))
		for _, line := range promised {
			if !slices.Contains(now, line) {
				t.Errorf("programs that import %s rely on this: %s", name, line)
			}
		}
		for _, line := range now {
			if !slices.Contains(promised, line) {
				t.Errorf("if this is meant to be public, add it to %s: %s", record, line)
			}
			if name == "host" && strings.Contains(line, "internal/") {
				t.Errorf("package host shows an internal type: %s", line)
			}
		}
	}
}

// compiledPackage reads the compiler's export data for a package of the module in dir.
func compiledPackage(t *testing.T, dir, name string) *types.Package {
	list := exec.Command("go", "list", "-export", "-f", "{{.Export}}", "./"+name)
	list.Dir, list.Stderr = dir, t.Output()
	file, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	open := func(string) (io.ReadCloser, error) { return os.Open(strings.TrimSpace(string(file))) }
	pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(modulePrefix + name)
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

// exportsOf gives a line for each exported name, field and method.
func exportsOf(pkg *types.Package) (lines []string) {
	spell := func(typ types.Type) string {
		return types.TypeString(withoutNames(typ), func(other *types.Package) string {
			if other == pkg {
				return ""
			}
			return strings.TrimPrefix(other.Path(), modulePrefix)
		})
	}
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			if strings.HasSuffix(name, "Version") { // it is meant to change
				add("const %s %s", name, spell(object.Type()))
			} else {
				add("const %s %s = %s", name, spell(object.Type()), object.Val().ExactString())
			}
		case *types.Var:
			add("var %s %s", name, spell(object.Type()))
		case *types.Func:
			var parameters []string
			for p := range object.Signature().TypeParams().TypeParams() {
				parameters = append(parameters, spell(p)+" "+spell(p.Constraint()))
			}
			if len(parameters) != 0 {
				name += "[" + strings.Join(parameters, ", ") + "]"
			}
			add("func %s%s", name, strings.TrimPrefix(spell(object.Type()), "func"))
		case *types.TypeName:
			typ := object.Type()
			if fields, ok := typ.Underlying().(*types.Struct); ok {
				add("type %s struct", spell(typ))
				for field := range fields.Fields() {
					if field.Exported() {
						add("field %s.%s %s", name, field.Name(), spell(field.Type()))
					}
				}
			} else if types.IsInterface(typ) {
				add("type %s interface", spell(typ))
			} else {
				add("type %s %s", spell(typ), spell(typ.Underlying()))
			}
			if alias := types.Unalias(typ); object.IsAlias() {
				add("alias %s = %s", name, spell(alias))
			}
			// A method of a value is a pointer's too, so it has both lines.
			for receiver, typ := range map[string]types.Type{name: typ, "(*" + name + ")": types.NewPointer(typ)} {
				for method := range types.NewMethodSet(typ).Methods() {
					if method.Obj().Exported() {
						add("method %s.%s%s", receiver, method.Obj().Name(), strings.TrimPrefix(spell(method.Type()), "func"))
					}
				}
			}
		}
	}
	slices.Sort(lines)
	return lines
}

// withoutNames drops the names of a function's parameters and results, which callers cannot depend on.
func withoutNames(typ types.Type) types.Type {
	signature, ok := typ.(*types.Signature)
	if !ok {
		return typ
	}
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var list []*types.Var
		for v := range tuple.Variables() {
			list = append(list, types.NewParam(token.NoPos, nil, "", withoutNames(v.Type())))
		}
		return types.NewTuple(list...)
	}
	return types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
}
