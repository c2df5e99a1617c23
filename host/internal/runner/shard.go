package runner

import (
	"cmp"
	"slices"
)

// Shard returns the part of tests that falls to one of count shards, from 1 up. The tests are dealt
// out in the order of their paths, so the order in which they were named or found makes no difference.
func Shard(tests []*Test, shard, count int) []*Test {
	sorted := slices.SortedFunc(slices.Values(tests), func(a, b *Test) int { return cmp.Compare(absolute(a.Path), absolute(b.Path)) })
	ours := map[*Test]bool{}
	for i, t := range sorted {
		ours[t] = i%count == shard-1
	}
	return slices.DeleteFunc(tests, func(t *Test) bool { return !ours[t] })
}
