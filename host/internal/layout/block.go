package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// agreedBlock makes one Block of those that the program's files have. They may differ in
// names and typedefs, so the one that tells the most counts. An empty block has a byte in
// C++ and none in C, so the least size counts.
func (f *finder) agreedBlock(versions []debuginfo.Block) (agreed Block, ok bool) {
	mostNames := 0
	for _, version := range versions {
		b, known := f.block(version)
		if !known {
			continue
		}
		if ok {
			b.Size = min(b.Size, agreed.Size)
			agreed.Size = b.Size
		}
		if names := countNames(version); !ok || cmp.Or(len(b.Bound)-len(agreed.Bound), names-mostNames) > 0 {
			agreed, mostNames, ok = b, names, true
		}
	}
	if agreed.ResultSize > agreed.Size || slices.ContainsFunc(agreed.Bound, agreed.lacks) {
		f.err = errDamaged
	}
	return agreed, ok
}

func countNames(b debuginfo.Block) (names int) {
	for _, p := range b.Parameters {
		if p.Name != "" {
			names++
		}
	}
	return names
}

// lacks reports whether the run-time would read outside the block, or its result, to check a Bound.
func (b Block) lacks(bound Bound) bool {
	size := b.Size
	if bound.InResult {
		size = b.ResultSize
	}
	if bound.Least == always {
		return false
	}
	return size < word || bound.Offset > size-word || bound.Stride == 0 || bound.Count-1 > (size-word-bound.Offset)/bound.Stride
}

// block reports false if one of the types is incomplete.
func (f *finder) block(from debuginfo.Block) (b Block, known bool) {
	b, known = Block{Size: from.Size, ResultSize: from.ResultSize}, true
	add := func(a debuginfo.Argument, owner subject) {
		found := single(always, "an object that is not trivially copyable")
		if !a.Nontrivial {
			found = f.in(a.Type)
		}
		known = known && !found.incomplete
		b.Bound = append(b.Bound, f.bounds(found, a.Offset, owner)...)
	}
	for i, p := range from.Parameters {
		add(p, parameter(i, p.Name))
	}
	if from.Result != nil {
		add(*from.Result, theResult)
	}
	return b, known
}

// A subject is what a message calls a parameter or the result.
type subject struct {
	text  string
	named bool // the path of a member can follow it
}

var theResult = subject{text: "the result"}

func parameter(index int, name string) subject {
	if name == "" {
		return subject{text: fmt.Sprint("parameter ", index+1)}
	}
	return subject{text: "parameter " + name, named: true}
}

// describe names a part of s by its path, and gives each index in the path a letter.
func (s subject) describe(path string) string {
	const letters = "ijklmn"
	for i := 0; strings.Contains(path, "[]"); i++ {
		path = strings.Replace(path, "[]", fmt.Sprintf("[%c]", letters[i%len(letters)]), 1)
	}
	if s.named || path == "" {
		return s.text + path
	}
	if member, ok := strings.CutPrefix(path, "."); ok {
		return "member " + member + " of " + s.text
	}
	return "element " + path + " of " + s.text
}

// bounds gives the Bounds of a parameter or a result that lies at offset.
func (f *finder) bounds(found contents, offset uint64, owner subject) (bounds []Bound) {
	for _, r := range found.runs {
		if !f.spend(r) {
			break
		}
		bounds = append(bounds, Bound{
			Offset: offset + r.offset, Count: r.count, Stride: r.stride, Least: r.least,
			InResult: owner == theResult, Text: owner.describe(r.path) + " is " + r.what,
		})
	}
	return bounds
}
