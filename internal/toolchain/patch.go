package toolchain

import (
	"fmt"
	"io/fs"
	"regexp"
)

// A patchSet turns the installed GOROOT/src into the ported one.
type patchSet struct {
	removed []string
	added   map[string]string // maps the path of each new file to its source in this package
	changes []change
}

// common is what every series of Go needs. series.go has what only one does.
var common = patchSet{removed, added, changes}

// An edit replaces every match of a pattern, which must match at least once.
type edit struct{ pattern, replacement string }

// A change makes one file of the ported GOROOT/src from an installed one.
type change struct {
	from, to string // to is empty for a change in place
	edits    []edit
}

var (
	dropBuildConstraint = edit{`^//go:build [^\n]*\n`, ""}
	notImplemented      = edit{`\bECALL\b`, "MOV\t$$-38, A0"} // ENOSYS
)

func dropDeclaration(name string) edit {
	return edit{`^(//go:[^\n]*\n)*func ` + name + `\([^\n]*[^{\n]\n`, ""}
}

func dropAssembly(name string) edit { return edit{`^TEXT runtime·` + name + `\b.*?^TEXT `, "TEXT "} }

func dropSyscall(name string) edit { return edit{`^(//go:[^\n]*\n)*func ` + name + `\(.*?^\}`, ""} }

func replaceFunc(name, with string) edit { return edit{`^func ` + name + `\(.*?^\}`, with} }

// holdIfWorker keeps a preemptive task from being preempted for the rest of a function of the runtime.
const holdIfWorker = "\tif getg().bare.kind == bareWorker {\n\t\tbareHoldPreemption(1)\n\t\tdefer bareHoldPreemption(-1)\n\t}\n"

// removed are the parts of the runtime that need threads or virtual memory.
var removed = []string{
	"runtime/lock_futex.go", "runtime/lock_spinbit.go", "runtime/mem_linux.go",
	"runtime/mem_nonsbrk.go", "runtime/netpoll_epoll.go",
}

var added = map[string]string{
	"runtime/bare.go":             "files/runtime.go.txt",
	"runtime/bare_schedule.go":    "files/schedule.go.txt",
	"runtime/bare_loop.go":        "files/loop.go.txt",
	"runtime/bare_riscv64.s":      "files/switch.s.txt",
	"runtime/rt0_linux_riscv64.s": "files/entry.s.txt",
	"syscall/bare.go":             "files/syscall.go.txt",
	"runtime/goos/program.go":     "files/hooks.go.txt",
	"os/signal/relay.s":           "files/relay.s.txt",
}

var changes = []change{
	// One thread and a heap that only grows: the runtime has both, for WebAssembly.
	{"runtime/mem_sbrk.go", "runtime/bare_mem.go", []edit{dropBuildConstraint}},
	{"runtime/netpoll_fake.go", "runtime/bare_netpoll.go", []edit{dropBuildConstraint}},
	{"runtime/lock_wasip1.go", "runtime/bare_lock.go", []edit{dropBuildConstraint, {`^func beforeIdle\(.*`, ""}}},
	{"runtime/proc.go", "", []edit{
		{`GOARCH == "wasm"( \{\s+(return )?// no threads)`, "true$1"},
		{`haveSysmon = GOARCH != "wasm"`, "haveSysmon = false"},
		{`^\tgcenable\(\)\n`, "\tbareStart()\n$0"},
		// Counting these locks for the one thread would make coroutines fail while any goroutine held one.
		replaceFunc("LockOSThread", "func LockOSThread() {}"),
		replaceFunc("UnlockOSThread", "func UnlockOSThread() {}"),
		{`^\tfn := main_main `, "\tif hooks.BeforeMain != nil {\n\t\thooks.BeforeMain()\n\t}\n$0"},
		{`^import \(\n`, "$0\thooks \"runtime/goos\"\n"},
	}},
	{"runtime/debug.go", "", []edit{{`GOARCH == "wasm" && n > 1`, "n > 1"}}},
	// Small arenas, and a map of them that fits in local memory.
	{"runtime/malloc.go", "", []edit{
		{`^\theapAddrBits = [^\n]*`, "\theapAddrBits = 40"},
		{`^\tlogHeapArenaBytes = [^\n]*`, "\tlogHeapArenaBytes = 22"},
	}},

	// The scheduler shares its thread with the kernel; see files/schedule.go.txt.
	{"runtime/runtime2.go", "", []edit{{`^(type g struct \{.*?)^\}`, "$1\n\tbare bareG\n}"}}},
	{"runtime/preempt.go", "", []edit{{`^(func canPreemptM\([^\n]*\n[^\n]* && mp\.curg != nil)`, "$1 && barePreemptible(mp.curg)"}}},
	{"runtime/proc.go", "", []edit{
		{`^\tnow, pollUntil, _ := pp\.timers\.check\(0, nil\)\n`, "$0\tif bare.on {\n\t\tif gp := bareChoose(pollUntil); gp != nil {\n\t\t\treturn gp, false, false\n\t\t}\n\t}\n"},
		{`^func runqput\([^\n]*\n`, "$0\tif gp.bare.kind != barePlain && bareKeep(gp, false) {\n\t\treturn\n\t}\n"},
		{`^func globrunqput\([^\n]*\n`, "$0\tif gp.bare.kind != barePlain && bareKeep(gp, true) {\n\t\treturn\n\t}\n"},
		replaceFunc("injectglist", "func injectglist(list *gList) {\n\tfor !list.empty() {\n\t\tready(list.pop(), 0, false)\n\t}\n}"),
		{`^\tnewg\.parentGoid = `, "\tnewg.bare = bareG{}\n$0"},
	}},
	{"runtime/coro.go", "", []edit{{`^func coroswitch_m\([^\n]*\n`, "$0\tbareHandOver(gp, gp.coroarg.gp.ptr())\n"}}},

	// A low task that was preempted with a lock of the collector's or a file's would hold up every higher one.
	{"runtime/mgc.go", "", []edit{
		{`^\tsemacquire\(&work\.startSema\)\n`, holdIfWorker + "$0"},
		{`^\tsemacquire\(&work\.markDoneSema\)\n`, holdIfWorker + "$0"},
	}},
	{"runtime/proc.go", "", []edit{
		{`^func stopTheWorld(GC)?\([^\n]*\n`, "$0\tbareHoldPreemption(1)\n"},
		{`^func startTheWorld(GC)?\([^\n]*\n`, "$0\tdefer bareHoldPreemption(-1)\n"},
	}},
	{"internal/poll/fd_mutex.go", "", []edit{
		{`^package poll\n`, "$0\nimport _ \"unsafe\"\n"},
		{`^(func \(mu \*fdMutex\) rwlock\([^)]*\)) bool \{\n`, "$1 (locked bool) {\n\tholdPreemption(1)\n\tdefer func() {\n\t\tif !locked {\n\t\t\tholdPreemption(-1)\n\t\t}\n\t}()\n"},
		{`^func \(mu \*fdMutex\) rwunlock\([^\n]*\n`, "$0\tdefer holdPreemption(-1)\n"},
		{`\z`, "\n//go:linkname holdPreemption runtime.bareHoldPreemption\nfunc holdPreemption(change int32)\n"},
	}},

	// Go tasks are coroutines, and the switch between two is the dearest part of a transaction.
	{"iter/iter.go", "", []edit{
		{` runtime\.coroswitch$`, " runtime.bareSwitch"},
		// These calls do nothing here, but would not be inlined into another package's instance of Pull.
		{`\brace\.\w+\(unsafe\.Pointer\(&pull\.racer\)\)`, "if race.Enabled { $0 }"},
	}},

	// No Linux underneath: a few calls go to the hooks, and the rest do nothing.
	{"runtime/os_linux.go", "", []edit{
		replaceFunc("osinit", "func osinit() { bareInit() }"),
		replaceFunc("sysargs", "func sysargs(int32, **byte) { _ = goarch.PtrSize; bareArgs() }"),
		replaceFunc("readRandom", "func readRandom(b []byte) int { return bareRandom(b) }"),
	}},
	{"runtime/fds_unix.go", "", []edit{replaceFunc("checkfds", "func checkfds() {}")}},
	{"runtime/stubs2.go", "", []edit{dropDeclaration("exit"), dropDeclaration("write1")}},
	{"runtime/stubs3.go", "", []edit{dropDeclaration("nanotime1")}},
	{"runtime/timestub2.go", "", []edit{dropDeclaration("walltime")}},
	{"runtime/sys_linux_riscv64.s", "", []edit{
		dropAssembly("exit"), dropAssembly("write1"), dropAssembly("nanotime1"), dropAssembly("walltime"),
		{`\bECALL\b`, "MOV\tZERO, A0"},
	}},
	{"runtime/signal_unix.go", "", []edit{{`^func sigpanic\(\) \{\n`, "$0\tbareFault()\n"}}},
	{"syscall/syscall_linux.go", "", []edit{dropSyscall("Syscall"), dropSyscall("Syscall6"), dropSyscall("RawSyscall"), dropSyscall("RawSyscall6"),
		{`^\t"internal/runtime/syscall/linux"\n`, ""}}},
	{"syscall/asm_linux_riscv64.s", "", []edit{notImplemented}},
	{"internal/runtime/syscall/linux/asm_linux_riscv64.s", "", []edit{notImplemented}},
}

// hooks turns TamaGo's goos package into runtime/goos, as its own distribution
// does. The board supplies each function's body by a linkname.
var hooks = change{"goos/goos.go", "runtime/goos/goos.go", []edit{{`^func (\w+)`, "//go:linkname $1\n$0"}}}

// patch returns the files of GOROOT/src that differ; nil removes one.
func (s series) patch(src, tamago fs.FS) (map[string][]byte, error) {
	out := map[string][]byte{}
	for _, set := range []patchSet{common, library, loopback, s.own} {
		if err := set.apply(src, out); err != nil {
			return nil, err
		}
	}
	return out, hooks.apply(tamago, out)
}

func (p patchSet) apply(src fs.FS, out map[string][]byte) error {
	for _, name := range p.removed {
		if _, err := fs.Stat(src, name); err != nil {
			return err
		}
		out[name] = nil
	}
	for name, own := range p.added {
		text, err := files.ReadFile(own)
		if err != nil {
			return err
		}
		out[name] = text
	}
	for _, c := range p.changes {
		if err := c.apply(src, out); err != nil {
			return err
		}
	}
	return nil
}

// apply starts from the file in out, if an earlier change has left one there.
func (c change) apply(tree fs.FS, out map[string][]byte) (err error) {
	text := out[c.from]
	if text == nil {
		if text, err = fs.ReadFile(tree, c.from); err != nil {
			return err
		}
	}
	for _, e := range c.edits {
		pattern := regexp.MustCompile("(?ms)" + e.pattern)
		if !pattern.Match(text) {
			return fmt.Errorf("%s has nothing that matches %#q", c.from, e.pattern)
		}
		text = pattern.ReplaceAll(text, []byte(e.replacement))
	}
	if c.to == "" {
		c.to = c.from
	}
	out[c.to] = text
	return nil
}
