//go:build !tamago

package gotask

import (
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
)

// place is where a task is, for a report.
type place struct {
	goroutine atomic.Uint64 // Go's number for it
	callers   [32]uintptr   // of its latest kernel call
	depth     int
	inGo      []runtime.Frame // where it has gone since, if a report needs that
	proxyFor  *place          // its worker's, if it is a stand-in
}

func (p *place) notePlace() { p.depth = runtime.Callers(2, p.callers[:]) }

func (t *Task) noteGoroutine() {
	var header [32]byte
	number, _, _ := strings.Cut(strings.TrimPrefix(string(header[:runtime.Stack(header[:], false)]), "goroutine "), " ")
	id, _ := strconv.ParseUint(number, 10, 64)
	t.goroutine.Store(id)
}

// own is the place of the goroutine that runs the program's code.
func (p *place) own() *place {
	if p.proxyFor != nil {
		return p.proxyFor
	}
	return p
}

// frames returns p's, the innermost first.
func (p *place) frames() []runtime.Frame {
	list := p.inGo
	if list == nil && p.depth != 0 {
		frames := runtime.CallersFrames(p.callers[:p.depth])
		for more := true; more; {
			var f runtime.Frame
			f, more = frames.Next()
			list = append(list, f)
		}
	}
	return list
}
