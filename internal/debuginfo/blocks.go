package debuginfo

import (
	"cmp"
	"debug/dwarf"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A call travels in a block: the result, if there is one, and then the arguments. In C that is a
// plain structure, and in C++ a class of bp/classes.h. The translator's debuginfo.go describes each.

// Start stands in the place of a transaction's number, for the block of a create.
const Start = -1

// Block is the block of a call or a create, as one file of the program has it.
type Block struct {
	Size       uint64
	Result     *Argument // nil if there is none
	ResultSize uint64
	Parameters []Argument // one that the spec does not name has no Name
}

// Argument is a parameter or the result in a Block.
type Argument struct {
	Field
	Nontrivial bool // it is not trivially copyable; such a parameter's Type is a Reference to the object
}

type blockKey struct {
	spec        string
	transaction int
}

// blockTypes is what one file says of a block.
type blockTypes struct {
	block *Type
	notes []Field // the other members of the translator's description
}

// Blocks returns the block of a transaction, or of Start, from each file that describes it.
func (info *Info) Blocks(spec string, transaction int) (blocks []Block) {
	t := info.entries()
	if t.blocks == nil {
		t.findBlocks()
	}
	for _, types := range t.blocks[blockKey{spec, transaction}] {
		blocks = append(blocks, types.read())
	}
	return blocks
}

// Parameters returns where a transaction's arguments lie in its block, if the
// translator has left word of that. One that the spec does not name is called by its place.
func (info *Info) Parameters(spec string, transaction int) (parameters []Field, ok bool) {
	blocks := info.Blocks(spec, transaction)
	if len(blocks) == 0 {
		return nil, false
	}
	for i, p := range blocks[0].Parameters {
		p.Name = cmp.Or(p.Name, fmt.Sprint("#", i+1))
		parameters = append(parameters, p.Field)
	}
	return parameters, true
}

func (t *tree) findBlocks() {
	t.blocks = map[blockKey][]blockTypes{}
	add := func(key blockKey, block *Type, notes []Field) {
		if block.Kind == Struct {
			t.blocks[key] = append(t.blocks[key], blockTypes{block, notes})
		}
	}
	for _, v := range t.statics {
		if key, ok := describedBy(v.Name); ok && v.Type().Kind == Pointer {
			if members := v.Type().Elem().Fields; len(members) != 0 && members[0].Type.Kind == Pointer {
				add(key, members[0].Type.Elem(), members[1:])
			}
		}
	}
	// The objects of the first release have no description of a create, but they have its type if they use it.
	for _, n := range t.all {
		if n.Tag != dwarf.TagStructType {
			continue
		}
		if spec, ok := strings.CutPrefix(n.name(), generated+"start_"); ok {
			add(blockKey{spec, Start}, n.ownType(0), nil)
		} else if arguments, ok := strings.CutPrefix(n.name(), generated+"creator<"+generated+"process_"); ok {
			spec, _, _ := strings.Cut(arguments, ",")
			if i := slices.IndexFunc(n.children, func(c *node) bool { return c.name() == "__block" }); i >= 0 {
				add(blockKey{spec, Start}, n.children[i].ownType(0), nil)
			}
		}
	}
}

// describedBy reads the name of a variable that describes a block: __cc_args_2_spec or __cc_args_start_spec.
func describedBy(variable string) (blockKey, bool) {
	rest, ok := strings.CutPrefix(variable, generated+"args_")
	if !ok {
		return blockKey{}, false
	}
	which, spec, _ := strings.Cut(rest, "_")
	if which == "start" {
		return blockKey{spec, Start}, true
	}
	number, err := strconv.Atoi(which)
	return blockKey{spec, number}, err == nil
}

func (types blockTypes) read() Block {
	b := Block{Size: types.block.Size}
	for _, f := range types.block.Fields {
		switch {
		case f.Name == generated+"result":
			b.Result, b.ResultSize = &Argument{Field: f}, f.Type.Size
		case f.Name != "":
			f.Name = ""
			b.Parameters = append(b.Parameters, Argument{Field: f})
		case strings.HasPrefix(f.Type.Original, generated+"slot<"):
			b.Parameters = append(b.Parameters, slotArgument(f))
		default:
			b.Result, b.ResultSize = classResult(f.Type)
		}
	}
	for _, note := range types.notes {
		place, name, _ := strings.Cut(strings.TrimPrefix(note.Name, "__"), "_")
		if i, err := strconv.Atoi(place); err == nil && 0 <= i && i < len(b.Parameters) {
			b.Parameters[i].Name = name
		} else if note.Name == "__signature" && note.Type.Kind == Pointer && note.Type.Elem().Kind == Function {
			b.restoreTypedefs(note.Type.Elem().function)
		}
	}
	return b
}

// slotArgument unwraps a __cc_slot. That of a reference has its member in a base class.
func slotArgument(slot Field) Argument {
	f, depth := slot, 0
	for ; f.Name == "" && len(f.Type.Fields) != 0 && depth < maxHops; depth++ {
		inner := f.Type.Fields[0]
		f.Name, f.Type, f.Offset = inner.Name, inner.Type, f.Offset+inner.Offset
	}
	a := Argument{Field: Field{Type: f.Type, Offset: f.Offset}}
	if f.Name == "__object" && f.Type.Kind == Pointer {
		a.Type, a.Nontrivial = asReference(f.Type), depth == 1
	}
	return a
}

// classResult unwraps a __cc_result. It returns nil for that of void.
func classResult(class *Type) (result *Argument, size uint64) {
	for _, f := range class.Fields {
		size = f.Offset + f.Type.Size
		switch {
		case f.Name == "__object" && f.Type.Kind == Pointer:
			result = &Argument{Field: Field{Type: asReference(f.Type)}}
		case f.Name == "" && len(f.Type.Fields) != 0: // a union, whose last member is the value
			result = &Argument{Field: Field{Type: f.Type.Fields[len(f.Type.Fields)-1].Type}}
		case f.Name == "__set" && result != nil:
			result.Nontrivial = true
		}
	}
	return result, size
}

func asReference(pointer *Type) *Type {
	return &Type{Kind: Reference, Name: pointer.Elem().Name, Size: 8, elem: pointer.elem}
}

// restoreTypedefs gives what a C++ block holds by value the types that the spec wrote.
func (b *Block) restoreTypedefs(signature *node) {
	restore := func(a *Argument, written *node) {
		if a != nil && a.Type.Kind != Reference {
			a.Type = written.typeOf(0)
		}
	}
	restore(b.Result, signature)
	if written := signature.parameters(); len(written) == len(b.Parameters) {
		for i := range written {
			restore(&b.Parameters[i], written[i])
		}
	}
}
