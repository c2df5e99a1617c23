// Package cheader states package abi in C, as the header <bp/abi.h>.
package cheader

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"reflect"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal"
	"github.com/concurrent-c/backplane/internal/abi"
)

// programFiles are the part of package abi that programs depend on.
var programFiles = []string{"abi/program.go", "abi/calls.go", "abi/hostcalls.go", "abi/layouts.go", "abi/check.go", "abi/heap.go"}

// layouts are the structures that C code touches, each after those it contains.
var layouts = []reflect.Type{
	reflect.TypeFor[abi.Header](),
	reflect.TypeFor[abi.Why](),
	reflect.TypeFor[abi.Local](),
	reflect.TypeFor[abi.Frame](),
	reflect.TypeFor[abi.Lock](),
	reflect.TypeFor[abi.Event](),
	reflect.TypeFor[abi.MessageQueue](),
	reflect.TypeFor[abi.ProcessType](),
	reflect.TypeFor[abi.Ring](),
	reflect.TypeFor[abi.Console](),
	reflect.TypeFor[abi.Stat](),
	reflect.TypeFor[abi.Status](),
	reflect.TypeFor[abi.FileTimes](),
	reflect.TypeFor[abi.FileLock](),
	reflect.TypeFor[abi.LayoutTable](),
	reflect.TypeFor[abi.Layout](),
	reflect.TypeFor[abi.Bound](),
	reflect.TypeFor[abi.FindingObject](),
	reflect.TypeFor[abi.Finding](),
	reflect.TypeFor[abi.FindingPart](),
	reflect.TypeFor[abi.BlockHeader](),
}

// Text returns the header. OpSpawn becomes __BP_OP_SPAWN, and Local.Self becomes
// the member __self of struct __bp_local: no name can meet a program's own.
func Text() (string, error) {
	var out strings.Builder
	out.WriteString("/* Generated from internal/abi. */\n#ifndef __BP_ABI_H\n#define __BP_ABI_H\n#pragma GCC system_header\n\n")
	if err := writeConstants(&out); err != nil {
		return "", err
	}
	writeStructs(&out, layouts...)
	out.WriteString("\n#endif\n")
	return out.String(), nil
}

func writeStructs(out *strings.Builder, layouts ...reflect.Type) {
	for _, layout := range layouts {
		fmt.Fprintf(out, "\nstruct __bp_%s {\n", snake(layout.Name()))
		for field := range layout.Fields() {
			name := "__" + snake(field.Name)
			if field.Name == "_" {
				name = fmt.Sprint("__pad", field.Offset)
			}
			fmt.Fprintf(out, "\t%s;\n", declare(field.Type, name))
		}
		out.WriteString("};\n")
	}
}

// writeConstants reads the source, because reflection cannot list constants.
func writeConstants(out *strings.Builder) error {
	fset := token.NewFileSet()
	var files []*ast.File
	for _, name := range programFiles {
		source, err := fs.ReadFile(internal.Source, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(fset, name, source, 0)
		if err != nil {
			return err
		}
		files = append(files, file)
	}
	// The constants need no import, so the errors of a check without them do not matter.
	pkg, _ := (&types.Config{Error: func(error) {}}).Check("abi", fset, files, nil)
	for _, name := range pkg.Scope().Names() {
		c, ok := pkg.Scope().Lookup(name).(*types.Const)
		if !ok {
			continue
		}
		if c.Val().Kind() == constant.String {
			fmt.Fprintf(out, "#define __BP_%s %s\n", strings.ToUpper(snake(name)), c.Val().ExactString())
			continue
		}
		suffix := "L"
		if _, signed := constant.Int64Val(c.Val()); !signed {
			suffix = "UL"
		}
		fmt.Fprintf(out, "#define __BP_%s (%s%s)\n", strings.ToUpper(snake(name)), c.Val().ExactString(), suffix)
	}
	return nil
}

var scalars = map[reflect.Kind]string{
	reflect.Uint8:  "unsigned char",
	reflect.Int32:  "int",
	reflect.Uint32: "unsigned",
	reflect.Int64:  "long",
	reflect.Uint64: "unsigned long",
}

func declare(t reflect.Type, name string) string {
	switch {
	case t == reflect.TypeFor[atomic.Uint64]():
		return "unsigned long " + name
	case t.Kind() == reflect.Array:
		return declare(t.Elem(), fmt.Sprintf("%s[%d]", name, t.Len()))
	case t.Kind() == reflect.Struct:
		return fmt.Sprintf("struct __bp_%s %s", snake(t.Name()), name)
	}
	return scalars[t.Kind()] + " " + name
}

var wordBreak = regexp.MustCompile(`([a-z])([A-Z])|([A-Z]{2})([A-Z][a-z]{2})`)

func snake(name string) string {
	return strings.ToLower(wordBreak.ReplaceAllString(name, "${1}${3}_${2}${4}"))
}
