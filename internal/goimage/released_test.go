package goimage

import (
	"flag"
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

var record = flag.Bool("record", false, "add the new facts to testdata/released.txt")

// facts are what a built Go program relies on, each as a line of text.
type facts map[string]bool

func (f facts) add(format string, args ...any) { f[fmt.Sprintf(format, args...)] = true }

// addPlaces pins where each part of a structure lies. The structure itself may grow at its end.
func (f facts) addPlaces(path string, t *Type, offset uint64) {
	switch {
	case t.Fields != nil:
		for _, field := range t.Fields {
			f.addPlaces(path+"."+field.Name, field.Type, offset+field.Offset)
		}
	case t.Elem != nil:
		f.add("%s has %d elements of %d bytes at %d", path, t.Size/t.Elem.Size, t.Elem.Size, offset)
		if !t.Elem.isNumber() {
			f.addPlaces(path+"[]", t.Elem, 0)
		}
	default:
		f.add("%s has %d bytes at %d", path, t.Size, offset)
	}
}

// addNames pins what a Conversion goes by. It notes the constants whose values are thus free to change.
func (f facts) addNames(path string, t *Type, converted map[string]bool) {
	switch {
	case t.Fields != nil:
		for _, field := range t.Fields {
			f.addNames(path+"."+field.Name, field.Type, converted)
		}
	case t.Elem != nil:
		f.addNames(path+"[]", t.Elem, converted)
	case t.Values != nil:
		f.add("%s is of an enumeration", path)
		for name := range t.Values {
			f.add("%s is a value of an enumeration", name)
			converted[name] = true
		}
	default:
		f.add("%s is a number", path)
	}
}

// packages imports those that it has checked, and the standard library.
type packages map[string]*types.Package

func (p packages) Import(path string) (*types.Package, error) {
	if p[path] != nil {
		return p[path], nil
	}
	return importer.Default().Import(path)
}

// addConstants pins the exported ones of a package of this module, unless skip says otherwise.
func (f facts) addConstants(t *testing.T, checked packages, folder string, skip func(file, name string) bool) {
	dir, set := filepath.Join("../..", folder), token.NewFileSet()
	listed, err := build.ImportDir(dir, 0)
	if err != nil {
		t.Fatal(err)
	}
	var files []*ast.File
	for _, name := range listed.GoFiles {
		file, err := parser.ParseFile(set, filepath.Join(dir, name), nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	pkg, err := (&types.Config{Importer: checked, Sizes: types.SizesFor("gc", "riscv64")}).Check("github.com/concurrent-c/backplane/"+folder, set, files, nil)
	if err != nil {
		t.Fatal(err)
	}
	checked[pkg.Path()] = pkg
	for _, name := range pkg.Scope().Names() {
		if c, ok := pkg.Scope().Lookup(name).(*types.Const); ok && c.Exported() && !skip(filepath.Base(set.File(c.Pos()).Name()), name) {
			f.add("%s.%s = %s", pkg.Name(), name, c.Val().ExactString())
		}
	}
}

// notPinnedHere are the files of package abi that its own test pins, and one that no Go program uses.
var notPinnedHere = []string{"program.go", "calls.go", "hostcalls.go", "layouts.go", "check.go", "heap.go", "unix.go"}

func currentFacts(t *testing.T) facts {
	f, converted, checked := facts{}, map[string]bool{}, packages{}
	for _, shared := range []reflect.Type{
		reflect.TypeFor[abi.Boot](), reflect.TypeFor[abi.HostArea](), reflect.TypeFor[abi.Context](), reflect.TypeFor[abi.GoBlock](),
		reflect.TypeFor[abi.Link](), reflect.TypeFor[abi.Message](), reflect.TypeFor[memmap.Shared](),
	} {
		f.addPlaces(shared.Name(), enumerations{}.describe(shared), 0)
	}
	f.add("Boot is at %d in the tables", unsafe.Offsetof(abi.Tables{}.Boot))
	f.add("HostArea is at %d in the tables", unsafe.Offsetof(abi.Tables{}.HostArea))
	for _, r := range append(memmap.Regions[:], memmap.LinkRegion) {
		f.add("the region at %#x has %#x bytes at the bus address %#x", r.Addr, r.Size, r.Bus)
	}
	stack := memmap.Stack(&abi.Boot{MainStack: abi.MiB, TaskStack: abi.PageSize}, new(abi.Tables), 3)
	f.add("the stack of task 3 is at %#x, and at the bus address %#x", stack.Addr, stack.Bus)

	f.addNames("Tables", Own().Tables, converted)
	f.addNames("Trace", Own().Trace, converted)

	f.addConstants(t, checked, "internal/abi", func(file, name string) bool {
		return converted[name] || slices.Contains(notPinnedHere, file) || name == "DefaultSlice" || name == "CycleWatchPeriod" // those two are the host's choices
	})
	for _, folder := range []string{"board/virt/memmap", "board/paging"} {
		f.addConstants(t, checked, folder, func(string, string) bool { return false })
	}
	return f
}

// A line may leave the record only if no host reads or writes what it is about any more, or if
// the host is first taught to tell the images that have the old fact from those that do not.
func TestWhatGoImagesDependOnOnlyGrows(t *testing.T) {
	const path = "testdata/released.txt"
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	all := currentFacts(t)
	added := maps.Clone(all)
	for line := range strings.Lines(string(text)) {
		fact := strings.TrimSpace(line)
		if !all[fact] {
			t.Errorf("Go images that are already built rely on this: %s", fact)
		}
		all[fact] = true
		delete(added, fact)
	}
	if *record {
		if err := os.WriteFile(path, []byte(strings.Join(slices.Sorted(maps.Keys(all)), "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, fact := range slices.Sorted(maps.Keys(added)) {
		t.Errorf("if this is new, run \"go test ./internal/goimage -record\": %s", fact)
	}
}
