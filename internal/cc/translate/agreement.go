package translate

import (
	"fmt"
	"strconv"
	"strings"
)

// The files of a program must agree on each spec. Every object records two things
// for the driver to compare: an outline of names and counts, and the shape of each
// type. Only the compiler sees through typedefs, so it is what computes a shape.

// A Spec summarizes a process type, for checks that span the files of a program.
type Spec struct {
	Name    string
	Outline string // equal in every file that agrees on the type
	Place   Place
}

// outline is stored in objects, so its form must not change.
func (s *spec) outline() string {
	outline := fmt.Append(nil, len(s.params.list))
	for _, tr := range s.list {
		outline = fmt.Append(outline, " ", tr.name, " ", len(tr.typ.params.list), tr.typ.async)
	}
	return string(outline)
}

// SpecSection is where an object keeps a line for each of its specs: the name, a space and the outline.
const SpecSection = ".cc_specs"

// Specs returns the process types that the unit specifies.
func (u *Unit) Specs() []Spec {
	var specs []Spec
	for _, s := range u.declared {
		specs = append(specs, Spec{s.name, s.outline(), u.tokens.place(s.at)})
	}
	return specs
}

// DifferentOutlines reads the SpecSection of a linked program, and returns a process type that has two outlines.
func DifferentOutlines(section string) (spec string, found bool) {
	outlines := map[string]string{}
	for line := range strings.Lines(section) {
		name, outline, _ := strings.Cut(line, " ")
		if other, seen := outlines[name]; seen && other != outline {
			return name, true
		}
		outlines[name] = outline
	}
	return "", false
}

// ShapeSection is where an object keeps a line for each parameter and result of its
// specs: the process type, the transaction or "-", the position (0 for a result)
// and the shape. The objects of the first release lack it.
const ShapeSection = ".cc_shapes"

// A shape is a number that is the same for a type in C and in C++, however it is
// spelled. The numbers are stored in objects, and <bp/shape.h> gives the same for C++.
const (
	unknownShape = 0    // of a class that the file leaves incomplete
	voidShape    = 1    // and the numbers up to pointerShape are for arithmetic types
	pointerShape = 100  // plus the shape of what it points to, if that is void or arithmetic
	objectShape  = 1000 // plus its size
)

// simpleShapes lists void and the arithmetic types from voidShape on. Types of one size and signedness share a shape.
var simpleShapes = [][]string{
	{"void"}, {"_Bool"}, {"signed char"}, {"unsigned char", "char"}, {"short"}, {"unsigned short"}, {"int"}, {"unsigned"},
	{"long", "long long"}, {"unsigned long", "unsigned long long"}, {"float"}, {"double"}, {"long double"},
}

// simpleShapeOf returns a C expression for the shape of a type, which is 0 unless the type is in simpleShapes.
func simpleShapeOf(typ string) string {
	var terms []string
	for i, spellings := range simpleShapes {
		for _, spelling := range spellings {
			terms = append(terms, fmt.Sprintf("%d * __builtin_types_compatible_p(%s, %s)", voidShape+i, typ, spelling))
		}
	}
	return strings.Join(terms, " + ")
}

// shapeInC is the declarations that give __cc_shape for the type __cc_t. Class 5 is gcc's number for pointers.
var shapeInC = fmt.Sprintf("enum { __cc_points = __builtin_classify_type(*(__cc_t *)0) == 5 }; "+
	"typedef __typeof__(*__builtin_choose_expr(__cc_points, *(__cc_t *)0, (char *)0)) __cc_to; enum { __cc_simple = %s, "+
	"__cc_shape = __cc_simple > 0 ? __cc_simple : __cc_points > 0 ? %d + %s : %d + (int)sizeof(__cc_t) };",
	simpleShapeOf("__cc_t"), pointerShape, simpleShapeOf("__cc_to"), objectShape)

// shapeCode writes the lines of a spec in ShapeSection, from a function that nothing calls and the linker drops.
func (t *translator) shapeCode(s *spec) code {
	var out code
	record := func(transaction string, position int, declarations, shape string) {
		t.add(&out, s.at, `{ $ __asm__ __volatile__(".pushsection $; .ascii \"$ $ $ %0\\n\"; .popsection" : : "n"($)); }`+"\n",
			declarations, ShapeSection, s.name, transaction, position, shape)
	}
	// recordFrom takes the C structure of a block, or the C++ class that has its signature.
	recordFrom := func(first int, transaction, block string, params *parameters) {
		for position := first; position <= len(params.list); position++ {
			member := "__cc_result"
			if position > 0 {
				member = fmt.Sprint("__", position-1)
			}
			if t.cpp() {
				record(transaction, position, "", fmt.Sprintf("(__cc_constant<__cc_shapes<%s>::__list[%d]>::__value)", block, position))
			} else {
				record(transaction, position, fmt.Sprintf("typedef __typeof__(((struct %s *)0)->%s) __cc_t; %s", block, member, shapeInC), "__cc_shape")
			}
		}
	}
	recordFrom(1, "-", "__cc_start_"+s.name, s.params)
	for _, tr := range s.list {
		block, first := tr.symbol("block"), 0
		if t.cpp() {
			block = tr.symbol("entry")
		}
		if tr.typ.of == voidType {
			record(tr.name, 0, "", strconv.Itoa(voidShape))
			first = 1
		}
		recordFrom(first, tr.name, block, tr.typ.params)
	}
	return t.code(s.at, "__extension__ __attribute__((__used__)) static void __cc_record_$(void) {\n$}\n", s.name, out)
}

// DifferentShapes reads the ShapeSection of a linked program. If two of its objects
// give different types to something, it returns the process type and a description of that thing.
func DifferentShapes(section string) (spec, what string, found bool) {
	shapes := map[[3]string]string{}
	for line := range strings.Lines(section) {
		fields := strings.Fields(line)
		if len(fields) != 4 || number(fields[3]) == unknownShape {
			continue
		}
		key, shape := [3]string(fields), fields[3]
		if other, seen := shapes[key]; !seen || other == shape {
			shapes[key] = shape
			continue
		}
		if what = "parameter " + key[2]; key[2] == "0" {
			what = "the result"
		}
		if key[1] != "-" {
			what += " of transaction '" + key[1] + "'"
		}
		return key[0], what, true
	}
	return "", "", false
}
