package toolchain

// library fits the standard library's other packages to the board, as common does the runtime.
// docs/go-library.md says what comes of it.
var library = patchSet{changes: []change{
	// Calls that cannot fail, such as Getpid, go to the hook like any other.
	{"syscall/syscall_linux.go", "", []edit{dropDeclaration("rawSyscallNoError")}},
	{"syscall/asm_linux_riscv64.s", "", []edit{{`^TEXT ·rawSyscallNoError\b.*?\bRET\n`, ""}}},

	// Package time opens only files of time zones, which may lie outside the program's folder.
	{"time/sys_unix.go", "", []edit{{`syscall\.Open\(name, `, "syscall.Openat(syscall.AT_ZONEINFO, name, "}}},
	// The board registers the built-in zones before any package's init can ask for one.
	{"time/tzdata/tzdata.go", "", []edit{{`^func init\(\)`, "func init() { Register() }\n\nfunc Register()"}}},

	// No signal ever comes, and the runtime would spin while it waited for one. The
	// sleep stands for that wait: as on Linux, a program that awaits a signal is not deadlocked.
	{"os/signal/signal_unix.go", "", []edit{
		replaceFunc("loop", "func loop() {\n\tfor {\n\t\ttime.Sleep(time.Hour)\n\t}\n}"),
		{`^\t"syscall"\n`, "$0\t\"time\"\n"},
	}},
	{"os/signal/signal.go", "", []edit{{`^\tsignalWaitUntilIdle\(\)\n`, ""}}},

	// -test.timeout gives t.Deadline its value but sets no timer, since a pending timer would hide
	// a deadlock. The host keeps the time limit, and counts it from the boot.
	{"testing/testing.go", "", []edit{
		{`^\tdeadline := time\.Now\(\)\.Add\(\*timeout\)\n`, "\tdeadline := booted.Add(*timeout)\n\tif true {\n\t\treturn deadline\n\t}\n"},
		{`^\t\tm\.timer\.Stop\(\)\n`, ""},
		{`\z`, "\nvar booted = time.Now()\n"},
	}},

	// The library's own tests ask here whether they can start a process, and skip themselves if not.
	{"internal/testenv/exec.go", "", []edit{
		{`^var tryExec = sync\.OnceValue\(func\(\) error \{\n`, "$0\tif true {\n\t\treturn errors.New(\"the SBCs have no subprocesses\")\n\t}\n"},
	}},
}}
