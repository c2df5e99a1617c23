package machine_test

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/host/internal/serve"
	"github.com/concurrent-c/backplane/internal/abi"
)

// served returns a server for memory in which no kernel runs.
func served(t *testing.T, stdin io.Reader, folder string) (*dualport.Memory, *serve.Server) {
	mem, err := dualport.New()
	if err != nil {
		t.Fatal(err)
	}
	mem.Boot = abi.Boot{SBCs: 1, MainStack: abi.PageSize, TextEnd: abi.ProgramBase + abi.PageSize, DataStart: abi.ProgramBase + abi.PageSize}
	dir, err := files.Open(folder, files.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := serve.Start(mem, func() {}, serve.Config{Stdin: stdin, Stdout: io.Discard, Stderr: io.Discard, Files: dir})
	t.Cleanup(func() {
		s.Close()
		mem.Close()
		dir.Close()
	})
	return mem, s
}

// FuzzServer makes requests, through the ring and the mailboxes, and damages the rings' counts.
func FuzzServer(f *testing.F) {
	const data = uint64(abi.ProgramBase) + abi.PageSize
	paths := []string{"a", "b", "a/b", ".", "..", "../outside", "link", "", abi.GoScratch, abi.GoScratch + "/a", strings.Repeat("n", 5000)}
	values := []uint64{
		0, 1, 2, 3, 4, 5, 11, 0o777, 5000, 1 << 40, math.MaxInt64, 1 << 63, math.MaxUint64,
		uint64(abi.ProgramEnd) - 1, uint64(memmap.TablesBase), uint64(memmap.StackTop(abi.MainTask)) - 8, uint64(memmap.StackTop(abi.MaxTasks - 1)), data + abi.MiB,
	}
	for i := range paths {
		values = append(values, data+32*uint64(i))
	}
	fuzz(f, func(t *testing.T, input []byte) {
		parent := t.TempDir()
		cpuTime, outside := filepath.Join(parent, "cpuTime"), filepath.Join(parent, "outside")
		if err := errors.Join(os.Mkdir(cpuTime, 0o777), os.WriteFile(outside, []byte("kept"), 0o666), os.Symlink(outside, filepath.Join(cpuTime, "link"))); err != nil {
			t.Fatal(err)
		}
		mem, s := served(t, strings.NewReader("input"), cpuTime)
		for i, path := range paths {
			copy(mem.From(abi.Addr(data)+32*abi.Addr(i)), path)
		}
		rings, console := &mem.Tables().Host, mem.Console()
		for ; len(input) >= editSize; input = input[editSize:] {
			r := abi.Request{Task: abi.TaskID(input[1]), Number: uint32(input[2]), Op: abi.HostOp(input[3]) % (abi.HostPeek + 2)}
			for i := range r.Args {
				r.Args[i] = values[int(input[4+i])%len(values)]
			}
			if (r.Op == abi.HostWrite || r.Op == abi.HostPwrite || r.Op == abi.HostRandom) && r.Args[2] < abi.GiB {
				r.Args[2] %= abi.MiB // spares the disk
			}
			switch how := input[0]; {
			case how < 160:
				rings.Requests[rings.Asked.Load()%abi.MaxTasks] = r
				rings.Asked.Add(1)
			case how < 240:
				box := &mem.Tables().Direct.Mailboxes[r.Number%(abi.InputMailbox+1)]
				box.Op, box.Args = r.Op, r.Args
				box.Asked.Add(1)
			case how < 244:
				rings.Asked.Store(uint32(r.Args[0]))
			default:
				console.Output.Head.Add(r.Args[0])
				console.Input.Tail.Store(r.Args[1])
				console.Stream.Store(r.Args[2])
			}
			s.Serve()
		}
		if err := s.Flush(t.Context()); err != nil && !errors.Is(err, serve.ErrDamaged) {
			t.Error(err)
		}
		entries, _ := os.ReadDir(parent)
		if text, _ := os.ReadFile(outside); string(text) != "kept" || len(entries) != 2 {
			t.Errorf("beside the cpuTime folder there is now %v, and %q", entries, text)
		}
		if mem.Untouched(memmap.Regions[0]) < abi.PageSize {
			t.Error("the program's code has been written to")
		}
	})
}

func TestUnansweredMailDoesNotPileUp(t *testing.T) {
	silent, writer := io.Pipe()
	defer writer.Close()
	mem, s := served(t, silent, t.TempDir())
	box := &mem.Tables().Direct.Mailboxes[abi.InputMailbox]
	box.Op = abi.HostFill
	for range 2 * abi.MaxTasks {
		box.Asked.Add(1)
		s.Serve()
	}
	if err := s.Flush(t.Context()); !errors.Is(err, serve.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}
