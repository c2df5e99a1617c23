package tests

import (
	"archive/zip"
	"bytes"
	"debug/elf"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

const inspection = "ps\nwhy\nwhy 2\ncalls\nlocks\nbt 1\nlocals 1\nlocals 2\nregs 2\nsbcs\nmap\nprint first\nprint points\nprint accounts\nprint color\nx grid\ndis depth\n"

func TestCoreFileGivesTheSameInspection(t *testing.T) {
	t.Parallel()
	dir := monitorFolder(t)
	const more = "status\nx runtime.memstats on 3\ndis kernel.(*Kernel).Run 4\n"
	live := script(t, dir, "values.cc", "set go 1\nrun\nwait\ndump a.core\n"+inspection+more+"dump .\ndump none/a.core\ndump values.cc")
	inOrder(t, live.stderr, "not a regular file", "cannot write none/a.core", "values.cc is the name of a source file")
	if err := os.Remove(filepath.Join(dir, "values.cc")); err != nil {
		t.Fatal(err)
	}
	_, want, _ := strings.Cut(live.stdout, "wrote a.core\n")
	script(t, dir, "--core a.core", inspection+more).expect(0, want)
	if size := len(read(t, dir, "a.core")); size > 2*abi.MiB {
		t.Errorf("the core file has %d bytes", size)
	}
}

// version1.core is of values.cc at its deadlock, without the kernel's own memory. It must never be made again.
func TestVersion1CoreFileOpens(t *testing.T) {
	t.Parallel()
	converse(t, monitorFolder(t), "--core version1.core", `
status => result.state "deadlock"
ps => result.0.state "c_wservice" => result.0.at.line 46 => result.1.type "box" => result.1.stack.size 262144
why 2 => result.cycles.0.pids [2,1]
calls 2 => result.calls.0.arguments.0.value {"x":7,"y":0.25} => result.calls.1.caller 1
locks => result.0.name "accounts[1].lock" => result.0.waiters [2] => result.1.holder 1
bt 2 => result.pid 2
print here in 1 => result.value.x 7
print first.next->name => result.value.string "last"
x grid 4 => result.bytes "01000000"
x runtime.memstats 1 on 1 => result.symbol "runtime.memstats"
dis depth 1 => result.0.text "addi sp,sp,-48"
sbcs => result.# 2`)
}

// repacked returns the version 1 core file with one entry changed.
func repacked(t *testing.T, name string, change func([]byte) []byte) string {
	from, err := zip.OpenReader(filepath.Join("testdata", "monitor", "version1.core"))
	if err != nil {
		t.Fatal(err)
	}
	defer from.Close()
	var out bytes.Buffer
	to := zip.NewWriter(&out)
	for _, f := range from.File {
		if f.Name != name {
			to.Copy(f)
			continue
		}
		entry, _ := f.Open()
		data, _ := io.ReadAll(entry)
		w, _ := to.CreateHeader(&zip.FileHeader{Name: name})
		w.Write(change(data))
	}
	to.Close()
	return out.String()
}

func TestDamagedCoreFiles(t *testing.T) {
	t.Parallel()
	inspect := func(core string) result {
		cmd := command(t, folder(t, "core", core), "monitor", "--core", "core")
		cmd.Stdin = strings.NewReader("status\n" + inspection)
		return finish(t, cmd)
	}
	whole := read(t, "testdata", "monitor", "version1.core")
	replace := func(text string) func([]byte) []byte { return func([]byte) []byte { return []byte(text) } }
	inspect(whole[:len(whole)/2]).expect(125, "", "cut short")
	inspect(whole[:len(whole)/2]+"damage"+whole[len(whole)/2+6:]).expect(125, "", "damaged")
	inspect(repacked(t, "format", replace("backplane core 2\n"))).expect(125, "", "format version 2")
	inspect(repacked(t, "snapshot.json", replace("{"))).expect(125, "", "damaged")
	inspect(repacked(t, "program.elf", replace("\x7fELF"))).expect(125, "", "damaged")

	// These pass the checksums.
	random := rand.New(rand.NewPCG(1, 2))
	values := regexp.MustCompile(`:(\d+|"0x\w+"|"\w+")`)
	scribbleModel := func(data []byte) []byte {
		return values.ReplaceAllFunc(data, func(old []byte) []byte {
			choices := []string{":0", ":1", ":2", ":4294967295"}
			if old[1] == '"' {
				choices = []string{`:"0x0"`, `:"0xffffffffffffffff"`, `:"0x7fffffffffffffff"`, ":null"}
			}
			if random.IntN(6) != 0 {
				return old
			}
			return []byte(choices[random.IntN(len(choices))])
		})
	}
	scribbleDWARF := func(data []byte) []byte {
		file, _ := elf.NewFile(bytes.NewReader(data))
		for _, s := range file.Sections {
			// The user's own unit comes first.
			for i := 0; strings.HasPrefix(s.Name, ".debug_") && i < 2; i++ {
				data[s.Offset+random.Uint64N(min(s.Size, 4000))] = byte(random.Uint32())
			}
		}
		return data
	}
	for round := range 12 {
		for _, core := range []string{repacked(t, "snapshot.json", scribbleModel), repacked(t, "program.elf", scribbleDWARF)} {
			r := inspect(core)
			if staysText(t, r.stdout+r.stderr); r.status != 0 {
				t.Fatalf("round %d: status %d:\n%.4000s", round, r.status, r.stderr)
			}
		}
	}
}

func TestMonitorSurvivesScribbledMemory(t *testing.T) {
	t.Parallel()
	var tables *abi.Tables
	random := rand.New(rand.NewPCG(3, 4))
	task := unsafe.Sizeof(tables.Tasks[0])
	ranges := [][2]uintptr{
		{unsafe.Offsetof(tables.Outcome), unsafe.Sizeof(tables.Outcome)},
		{unsafe.Offsetof(tables.Used), 32},
		{unsafe.Offsetof(tables.SBCs), 4 * unsafe.Sizeof(tables.SBCs[0])},
		{unsafe.Offsetof(tables.Queues), 4 * unsafe.Sizeof(tables.Queues[0])},
		{unsafe.Offsetof(tables.Calls), 4 * unsafe.Sizeof(tables.Calls[0])},
		{unsafe.Offsetof(tables.Logs), 16},
		{unsafe.Offsetof(tables.Tasks) + task, unsafe.Offsetof(tables.Tasks[0].Context) + 64},
		{unsafe.Offsetof(tables.Tasks) + 2*task, unsafe.Offsetof(tables.Tasks[0].Context) + 64},
	}
	commands := "set go 1\nrun\nwait\n"
	for range 20 {
		for _, r := range ranges {
			for _, addr := range []abi.Addr{memmap.TablesBase + abi.Addr(r[0]+uintptr(random.UintN(uint(r[1])))), memmap.StackTop(abi.MainTask) - abi.Addr(1+random.UintN(1500))} {
				commands += fmt.Sprintf("set %#x %d\n", addr&^3, random.Uint32()>>(30*random.IntN(2)))
			}
		}
		commands += "status\n" + inspection
	}
	commands += "dump scribbled.core\n"
	dir := monitorFolder(t)
	out := script(t, dir, "--json values.cc", commands).stdout
	if got, want := strings.Count(out, "\n"), strings.Count(commands, "\n"); got != want {
		t.Errorf("%d answers to %d commands", got, want)
	}
	staysText(t, out+script(t, dir, "--core scribbled.core", "status\n"+inspection).stdout)
}
