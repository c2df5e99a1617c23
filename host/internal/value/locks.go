package value

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// maxSearched bounds the members and elements that HeldLocks looks at.
const maxSearched = 1 << 17

// posixKinds are by the tags of their structures.
var posixKinds = map[string]string{"__pthread_mutex": "mutex", "__pthread_spinlock": "spinlock"}

// HeldLocks finds the locks that are held among the user's static variables.
// The kernel knows nothing of a lock until someone waits for it.
func (s Scope) HeldLocks() (locks []snapshot.Lock) {
	left := maxSearched
	var search func(name string, v Value, depth int) (found bool)
	search = func(name string, v Value, depth int) (found bool) {
		if named, ok := s.global(v); ok {
			v = named
		}
		switch left--; {
		case left < 0 || depth > maxDepth:
		case len(v.Type.Fields) != 0 && v.Type.Fields[0].Name == "__holder", v.Type.Name == "locks.Lock":
			if holder, _ := s.word(At(long, v.Addr)); holder != 0 {
				lock := snapshot.Lock{Kind: cmp.Or(posixKinds[v.Type.Original], "lock"), Name: name, Address: v.Addr, Waiters: []snapshot.PID{}}
				if p := s.ByHandle(snapshot.Hex(holder &^ abi.Contended)); p != nil && !p.Finished {
					lock.Holder = p.PID
				} else {
					lock.Name += ", whose holder has gone"
				}
				locks = append(locks, lock)
			}
			return true
		case v.Type.Kind == debuginfo.Struct:
			for _, m := range members(v) {
				found = search(name+"."+m.name, m.Value, depth+1) || found
			}
		case v.Type.Kind == debuginfo.Array:
			for i := uint64(0); i < v.Type.Count && search(fmt.Sprintf("%s[%d]", name, i), v.element(i), depth+1); i++ {
				found = true
			}
		}
		return found
	}
	for _, v := range s.Info.Statics() {
		if !v.Library && v.Addr != 0 {
			search(strings.TrimPrefix(v.Scope, "main::")+v.Name, Of(v), 0)
		}
	}
	return locks
}
