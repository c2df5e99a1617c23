package debuginfo

import (
	"debug/dwarf"

	"github.com/concurrent-c/backplane/internal/abi"
)

// maxHops bounds a chain of references, which in a damaged image may be a cycle.
const maxHops = 32

// tree holds a program's DWARF entries.
type tree struct {
	at      map[dwarf.Offset]*node
	all     []*node
	types   map[*node]*Type
	inScope map[abi.Addr][][]*node
	statics []Variable
	blocks  map[blockKey][]blockTypes // nil until blocks are asked for
	whole   bool                      // no damage has ended the reading

	threadLocals map[*node]uint64 // offsets from the thread pointer

	golang    bool
	named     map[string]*node // types
	unitFiles map[*node]string
}

type node struct {
	*dwarf.Entry
	tree     *tree
	parent   *node
	children []*node
}

func (info *Info) entries() *tree {
	if info.tree != nil {
		return info.tree
	}
	t := &tree{at: map[dwarf.Offset]*node{}, types: map[*node]*Type{}, inScope: map[abi.Addr][][]*node{}, golang: info.golang, unitFiles: map[*node]string{}}
	info.tree = t
	survive(func() {
		var open *node
		for entries := info.reader(); ; {
			e, err := entries.Next()
			if err != nil || e == nil {
				t.whole = err == nil
				return
			}
			if e.Tag == 0 {
				if open != nil {
					open = open.parent
				}
				continue
			}
			if info.ownOnly && e.Tag == dwarf.TagCompileUnit && isSystemUnit(e) {
				entries.SkipChildren()
				continue
			}
			n := &node{Entry: e, tree: t, parent: open}
			t.at[e.Offset], t.all = n, append(t.all, n)
			if open != nil {
				open.children = append(open.children, n)
			}
			if e.Children {
				open = n
			}
		}
	})
	if len(info.threadLocals) != 0 {
		survive(func() { t.threadLocals = info.findThreadLocals() })
	}
	survive(func() { t.statics = info.findStatics() })
	return t
}

// origin is the declaration of which n is a definition or an inlined copy, or nil.
func (n *node) origin() *node {
	for _, attr := range []dwarf.Attr{dwarf.AttrAbstractOrigin, dwarf.AttrSpecification} {
		if offset, ok := n.Val(attr).(dwarf.Offset); ok {
			return n.tree.at[offset]
		}
	}
	return nil
}

// holder returns n, or the origin that has attr for it, or nil.
func (n *node) holder(attr dwarf.Attr) *node {
	for hops := 0; n != nil && hops < maxHops; hops, n = hops+1, n.origin() {
		if n.Val(attr) != nil {
			return n
		}
	}
	return nil
}

func attribute[T any](n *node, attr dwarf.Attr) (value T, ok bool) {
	if n = n.holder(attr); n != nil {
		value, ok = n.Val(attr).(T)
	}
	return value, ok
}

func (n *node) name() string {
	name, _ := attribute[string](n, dwarf.AttrName)
	return name
}

func (n *node) number(attr dwarf.Attr) int64 {
	value, _ := attribute[int64](n, attr)
	return value
}

// typeNode is nil for void.
func (n *node) typeNode() *node {
	offset, _ := attribute[dwarf.Offset](n, dwarf.AttrType)
	return n.tree.at[offset]
}

func (n *node) unit() *node {
	for n.parent != nil {
		n = n.parent
	}
	return n
}

// scope names the namespaces, classes and function round n's declaration, each followed by "::".
func (n *node) scope() string {
	prefix := ""
	for n = n.holder(dwarf.AttrName); n != nil && n.parent != nil; n = n.parent {
		if name := n.parent.name(); name != "" && n.parent.parent != nil {
			prefix = sourceName(name) + "::" + prefix
		}
	}
	return prefix
}

func (info *Info) holds(n *node, pc abi.Addr) bool {
	ranges, _ := info.dwarf.Ranges(n.Entry)
	return holds(ranges, pc)
}
