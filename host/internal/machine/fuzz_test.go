package machine_test

import (
	"archive/zip"
	"bytes"
	"debug/elf"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/abi/audit"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/trace"
)

// Random bytes would get past no reader's first check. So each target starts from
// something real, and its input is a list of edits, each of this many bytes.
const editSize = 8

// extremes are what an edit may store besides a byte of its own.
var extremes = []string{
	"\x00\x00\x00\x00", "\x01\x00\x00\x00", "\x02\x00\x00\x00", "\xff\x3f\x00\x00", "\x00\x40\x00\x00", "\x00\x00\x10\x00", "\x00\x00\x00\x20",
	"\xff\xff\xff\x7f", "\xff\xff\xff\xff", "\xff\xff\xff\xff\x0f", "\xff\xff\xff\xff\xff\xff\xff\x7f", "\xff\xff\xff\xff\xff\xff\xff\xff", "\x80\x80\x80\x80",
}

// damage edits the areas, and returns a function that repairs them.
func damage(edits []byte, areas [][]byte) (repair func()) {
	var undo []func()
	for ; len(edits) >= editSize; edits = edits[editSize:] {
		area := areas[int(edits[0])%len(areas)]
		offset, value := int(binary.LittleEndian.Uint32(edits[1:]))%len(area), edits[7:8]
		if edits[5]&1 != 0 {
			offset %= 256 // headers matter most
		}
		if edits[5]&2 != 0 {
			offset &^= 3
		}
		if edits[5]&4 != 0 {
			value = []byte(extremes[int(edits[6])%len(extremes)])
		}
		place := area[offset:min(offset+len(value), len(area))]
		before := bytes.Clone(place)
		undo = append(undo, func() { copy(place, before) })
		copy(place, value)
	}
	return func() {
		for _, f := range slices.Backward(undo) {
			f()
		}
	}
}

// fuzz runs target on some fixed inputs, or under -fuzz on any. It must not panic, hang or be greedy.
func fuzz(f *testing.F, target func(*testing.T, []byte)) {
	const seeds, allowance = 24, 512 * abi.MiB
	random := rand.NewChaCha8([32]byte{})
	for n := range seeds {
		edits := make([]byte, n*editSize)
		random.Read(edits)
		f.Add(edits)
	}
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		before := allocated()
		target(t, input)
		if used := allocated() - before; used > allowance {
			t.Errorf("it took %d MiB", used/abi.MiB)
		}
	})
}

// stuck returns a machine that has deadlocked.
func stuck(f *testing.F) core.Machine {
	program, err := machine.Build(f.Context(), cc.Options{Diagnostics: f.Output()}, []string{"testdata/stuck.cc"})
	if err != nil {
		f.Fatal(err)
	}
	c := machine.Config{Program: program, SBCs: 2, Trace: true, Stack: 16 * abi.KiB}
	if err := c.FindKernel(f.Context(), io.Discard); err != nil {
		f.Fatal(err)
	}
	m, err := machine.Boot(c)
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(m.Close)
	if ending := m.Wait(f.Context()); ending.Kind != machine.Deadlocked {
		f.Fatalf("it ended with %+v", ending)
	}
	return core.Machine{Memory: m.Memory, Program: program}
}

// span is the memory from one field up to another.
func span[A, B any](from *A, to *B) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(from)), uintptr(unsafe.Pointer(to))-uintptr(unsafe.Pointer(from)))
}

func describe(c *core.Core) {
	r := c.Report()
	r.Explain(io.Discard)
	r.Table(io.Discard)
	for _, region := range c.Regions {
		c.Read(0, region.Address, make([]byte, 64))
	}
}

func FuzzState(f *testing.F) {
	m := stuck(f)
	m.Info = debuginfo.New(m.Program.ELF)
	tables, ring := m.Memory.Tables(), dualport.Overlay[abi.Trace](m.Memory, memmap.TraceBus)
	areas := [][]byte{
		span(&tables.Boot, &tables.Interrupts[2]), span(&tables.Outcome, &tables.Direct),
		span(&tables.SBCs[0], &tables.SBCs[2]), span(&tables.Queues[0], &tables.Queues[5]), span(&tables.Calls[0], &tables.Calls[8]),
		span(&tables.Calls[abi.FirstAsyncCall], &tables.Calls[abi.FirstAsyncCall+2]), span(&tables.Logs[0], &tables.Logs[0].Text[8]),
		span(&tables.Offers[0], &tables.Offers[3]), span(&ring.Count, &ring.Events[0]),
		span(&ring.Events[0], &ring.Events[20]), span(&ring.Events[20], &ring.Events[40]),
		m.Memory.From(abi.ProgramBase)[:m.Memory.Boot.DataStart-abi.ProgramBase+abi.PageSize],
	}
	for id := abi.MainTask; id <= tables.Used; id++ {
		t := &tables.Tasks[id]
		areas = append(areas, span(t, &t.Context.X[abi.A7]), m.Memory.From(abi.Addr(t.Context.X[abi.SP])), m.Memory.From(memmap.LocalAddr(id)))
	}
	fuzz(f, func(t *testing.T, edits []byte) {
		defer damage(edits, areas)()
		if err := audit.Tables(tables); err != nil && len(edits) < editSize {
			t.Errorf("with no damage: %v", err)
		}
		describe(core.Capture(m))
		timeline := inspect.Trace(m.Memory, m.Info)
		for _, name := range []string{"t.json", "t.html"} {
			format, _ := trace.FormatOf(name)
			if err := format(timeline, io.Discard); err != nil {
				t.Error(err)
			}
		}
	})
}

func FuzzImage(f *testing.F) {
	m := stuck(f)
	image := bytes.Clone(m.Program.Image)
	var header elf.Header64
	binary.Decode(image, binary.LittleEndian, &header)
	areas := [][]byte{image[:header.Phoff+uint64(header.Phnum*header.Phentsize)], image[header.Shoff:]}
	for _, s := range m.Program.ELF.Sections {
		if s.Type != elf.SHT_NOBITS && s.FileSize != 0 {
			areas = append(areas, image[s.Offset:][:s.FileSize])
		}
	}
	fuzz(f, func(t *testing.T, edits []byte) {
		defer damage(edits, areas)()
		program, err := load.Parse(image)
		if err != nil {
			if len(edits) < editSize {
				t.Errorf("with no damage: %v", err)
			}
			return
		}
		fresh, err := dualport.New()
		if err != nil {
			t.Fatal(err)
		}
		defer fresh.Close()
		load.Machine(fresh, m.Memory.Kernel, program, load.Config{SBCs: 1, MainStack: abi.MiB, TaskStack: abi.MiB})

		c := core.Capture(core.Machine{Memory: m.Memory, Program: program})
		describe(c)
		variables := slices.Clone(c.Info.Statics())
		for _, p := range c.Processes {
			for _, locals := range c.Info.Locals(p.Registers.Context(), m.Memory.Words(p.SBC)) {
				variables = append(variables, locals...)
			}
			c.Info.Exits(p.Registers.Context(), m.Memory.Words(p.SBC))
		}
		for _, v := range variables {
			v.Type()
		}
		c.Info.Parameters("server", 0)
		for _, place := range append(c.Info.Functions(), "stuck.cc:15", "server.ask") {
			c.Info.Locate(place)
		}
	})
}

// FuzzCore damages the entries, so that the archive's checksums do not stop it at the door.
func FuzzCore(f *testing.F) {
	var whole bytes.Buffer
	if err := core.Write(&whole, stuck(f)); err != nil {
		f.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(whole.Bytes()), int64(whole.Len()))
	if err != nil {
		f.Fatal(err)
	}
	var names, contents [][]byte
	for _, file := range archive.File[:6] { // two runs of memory will do
		entry, _ := file.Open()
		data, _ := io.ReadAll(entry)
		if strings.HasPrefix(file.Name, "kernel") {
			data = []byte(`[{"name":"f","address":"0x80000000","size":8}]`)
		}
		names, contents = append(names, []byte(file.Name)), append(contents, data)
	}
	model := contents[1]
	var digits [][]byte // a change of one of these leaves the JSON well formed
	for i := range model {
		if i > 0 && model[i-1] == ':' && '0' <= model[i] && model[i] <= '9' {
			digits = append(digits, model[i:i+1])
		}
	}
	fuzz(f, func(t *testing.T, edits []byte) {
		intact := len(edits) < editSize
		defer copy(model, bytes.Clone(model))
		for ; len(edits) > editSize; edits = edits[editSize:] {
			digits[int(binary.LittleEndian.Uint16(edits))%len(digits)][0] = '1' + edits[2]%9
		}
		defer damage(edits, slices.Concat(contents, names))()
		var file bytes.Buffer
		packer := zip.NewWriter(&file)
		for i, name := range names {
			if entry, err := packer.CreateHeader(&zip.FileHeader{Name: string(name)}); err == nil {
				entry.Write(contents[i])
			}
		}
		packer.Close()
		if c, err := core.Parse(file.Bytes()); err == nil {
			describe(c)
		} else if intact {
			t.Errorf("with no damage: %v", err)
		}
	})
}
