//go:build !tamago

package gotask

import (
	"iter"
	"os"
	"reflect"
	"runtime"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/internal/snapshot/goname"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// explain does the host's part when the kernel halts: it reports, and exits.
func explain(m *hosted.Machine) {
	locateInGo()
	s := snapshot.Take(process{m})
	if m.Link != nil {
		end, _ := ending.Of(m.Tables, 1)
		os.Exit(end.Remains(s).TellNode())
	}
	report.Reporter{Snapshot: s}.Explain(os.Stderr)
	ending.MarkReported()
	if s.End.Kind == snapshot.Deadlock {
		os.Exit(abi.StatusDeadlock)
	}
	os.Exit(abi.StatusFault)
}

// process shows this process to package snapshot.
type process struct{ *hosted.Machine }

func (p process) Tables() *abi.Tables                   { return p.Machine.Tables }
func (p process) Boot() *abi.Boot                       { return &p.Machine.Tables.Boot }
func (process) Regions(abi.TaskID) []snapshot.Region    { return nil }
func (process) Context(slot *abi.Task) *abi.Context     { return &slot.Context }
func (process) StackRange(*abi.Task) (abi.Addr, uint64) { return 0, 0 }
func (process) StackOwner(abi.Addr) abi.TaskID          { return 0 }
func (process) Stack(*abi.Task) snapshot.Stack          { return snapshot.Stack{} }

func (process) Name(addr abi.Addr) string {
	if f := runtime.FuncForPC(uintptr(addr)); f != nil && f.Entry() == uintptr(addr) {
		return goname.Short(f.Name())
	}
	return ""
}

func (process) Source(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

func (process) Backtrace(slot *abi.Task) iter.Seq[snapshot.Frame] {
	library := goname.NewLibrary(fileOf(runtime.Gosched), fileOf(pause))
	return func(yield func(snapshot.Frame) bool) {
		t := sbc.slots[slot.ID]
		if t == nil {
			return
		}
		for _, f := range t.own().frames() {
			if !yield(snapshot.Frame{PC: snapshot.Hex(f.PC), Function: goname.Short(f.Function), File: f.File, Line: f.Line, Library: library.Holds(f.Function, f.File)}) {
				return
			}
		}
	}
}

func fileOf(f func()) string {
	pc := reflect.ValueOf(f).Pointer()
	file, _ := runtime.FuncForPC(pc).FileLine(pc)
	return file
}
