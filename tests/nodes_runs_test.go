package tests

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strings"
	"testing"
	"unsafe"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host"
)

// copies runs the errand "copy", and checks that it has used the runner's input and files.
func copies(t *testing.T, cmd *exec.Cmd, dir string) {
	t.Helper()
	input := strings.Repeat("a line\n", 50) + strings.Repeat("long", 3000) + "\nno end"
	failOn(t, os.WriteFile(filepath.Join(dir, "in"), []byte("first\n"), 0o666))
	cmd.Stdin = strings.NewReader(input)
	finish(t, cmd).expect(0, "done\n", `\Acopied\n\z`)
	if left, _ := os.ReadDir(dir); len(left) != 1 || read(t, dir, "out") != "first\n"+input {
		t.Errorf("the runner's folder has %v, and out has %.100q", left, read(t, dir, "out"))
	}
}

func TestTwoNodesServeRunAfterRun(t *testing.T) {
	t.Parallel()
	s := plainSite(t)
	descriptors := func() int {
		open, _ := os.ReadDir(fmt.Sprintf("/proc/%d/fd", s.b.Process.Pid))
		return len(open)
	}
	atFirst := descriptors()
	touches, err := unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
	failOn(t, err)
	defer unix.Close(touches)
	_, err = unix.InotifyAddWatch(touches, s.b.Dir, unix.IN_ALL_EVENTS&^(unix.IN_OPEN|unix.IN_CLOSE_NOWRITE)) // a library of QEMU's opens "."
	failOn(t, err)

	runs := 0
	ran := func(count int) { // so that the next run finds both idle, and b is machine 1 again
		runs += count
		s.a.awaitLog(" has ended: ", runs)
		s.b.awaitLog(" has ended: ", runs)
	}
	for _, board := range words("virt unix") {
		c := s.errand(board, "copy")
		copies(t, c, c.Dir)
		ran(1)

		dir := t.TempDir()
		c = command(t, "testdata/nodes", append(words("run --machines 2 --sbcs 1 --board "+board+" "+s.join), "--dir", dir, "./gofiles")...)
		copies(t, c, dir)
		ran(1)

		finish(t, s.errand(board, "count", "--env", "QUIT=1")).expect(7, "")
		ran(1)
		if size, _ := unix.Read(touches, make([]byte, 4096)); board == "virt" && size > 0 {
			t.Error("a node has touched its folder for an emulated program")
		}
	}

	// These two have the same process values and the same numbers in their calls.
	first, second := s.errand("unix", "stream"), s.errand("unix", "stream")
	in1, out1, _ := talk(t, first)
	await(t, out1, "up\n")
	in2, out2, _ := talk(t, second)
	await(t, out2, "up\n")
	in1.Close()
	ended(t, first, out1).expect(0, "done\n")
	in2.Close()
	ended(t, second, out2).expect(0, "done\n")
	ran(2)

	s.b.awaitIdle(runs)
	waitUntil(t, func() bool { return descriptors() <= atFirst }, func() string {
		return fmt.Sprintf("a node had %d descriptors, and has %d after its runs", atFirst, descriptors())
	})
	const log = `\Abackplane: node b is ready, for emulated and native programs\n` +
		`backplane: run \w{8} has begun: \S*errands-virt, as machine 1 of 2\nbackplane: run \w{8} has ended: exit status 0\n`
	if !regexp.MustCompile(log).MatchString(read(t, s.b.log)) {
		t.Errorf("a node's log:\n%s", read(t, s.b.log))
	}
}

func TestOneMachineOnANode(t *testing.T) {
	t.Parallel()
	dir := folder(t, "three.c", "int main(void) { return 3; }\n")
	finish(t, command(t, dir, words("run three.c "+plainSite(t).join)...)).expect(3, "")
}

func TestArgumentsLargerThanANATSMessage(t *testing.T) {
	t.Parallel()
	finish(t, plainSite(t).errand("virt", "large")).expect(0, "done\n")
	finish(t, siteAt(t, startNATS(t, withPassword(server.Options{MaxPayload: 2048}))).errand("unix", "large")).expect(0, "done\n")
}

// A program can name any file as its source.
func TestOnlyTheRunnerReadsSourceFiles(t *testing.T) {
	t.Parallel()
	const line = "only in the source"
	s := startNATS(t, withPassword(server.Options{}))
	spy, err := nats.Connect(joinURL(s.Addr()), nats.Timeout(hang))
	failOn(t, err)
	defer spy.Close()
	toRunner, err := spy.SubscribeSync("backplane.run.*.2")
	failOn(t, err)
	failOn(t, spy.FlushTimeout(hang))

	finish(t, siteAt(t, s).errand("virt", "crash")).expect(122, "", `fault in clerk \(pid \d+, machine 1\).*null pointer`, `errands.cc:\d+ .*`+line)
	failOn(t, spy.FlushTimeout(hang))
	var sent []byte
	for left, _, _ := toRunner.Pending(); left > 0; left-- {
		m, err := toRunner.NextMsg(hang)
		failOn(t, err)
		sent = append(sent, m.Data...)
	}
	if !bytes.Contains(sent, []byte("errands.cc")) || bytes.Contains(sent, []byte(line)) {
		t.Errorf("the nodes have sent %q", sent)
	}
}

func TestWithoutSeccompTheFirstMachineGetsAllInput(t *testing.T) {
	t.Parallel()
	run := func(errand string) *exec.Cmd {
		return command(t, folder(t, "in", "first\n"), append(words("run --machines 2 --sbcs 1 --stack 16M"), errandsFor(t, "unix"), "--", errand)...)
	}
	stream, copy := run("stream"), run("copy")

	// Children inherit this thread's filter. It stays locked, and so ends with the test.
	runtime.LockOSThread()
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the call's number
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_SECCOMP, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.ENOSYS)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	failOn(t, unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
	if _, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, 0,
		uintptr(unsafe.Pointer(&unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}))); errno != 0 {
		t.Fatal(errno)
	}

	in, out, _ := talk(t, stream) // machine 0 waits for a character
	await(t, out, "up\n")
	fmt.Fprintln(in)
	ended(t, stream, out).expect(0, "done\n")

	copy.Stdin = strings.NewReader("not for machine 1\n")
	if finish(t, copy).expect(0, "done\n", "copied"); read(t, copy.Dir, "out") != "first\n" {
		t.Errorf("machine 1 has read %q", read(t, copy.Dir, "out"))
	}
}

// No other test has machines in this process.
func TestMachinesLeaveNoGoroutines(t *testing.T) {
	t.Parallel()
	for _, board := range words("virt unix") {
		program, err := host.Build(t.Context(), host.BuildOptions{}, errandsFor(t, board))
		failOn(t, err)
		m, err := host.Boot(t.Context(), program, host.Options{
			Machines: 2, SBCs: 1, Stack: 16 << 20, Timeout: hang, Args: words("copy"), Dir: folder(t, "in", "first\n"), Stdin: strings.NewReader("second\n"),
		})
		failOn(t, err)
		if e := m.Wait(t.Context()); e.Status() != 0 {
			t.Errorf("on %s: %v", board, e)
		}
		m.Close()
	}
	var stacks bytes.Buffer
	ours := regexp.MustCompile(`host/internal/(lan|network|intercept)`)
	waitUntil(t, func() bool {
		stacks.Reset()
		pprof.Lookup("goroutine").WriteTo(&stacks, 1)
		return !ours.Match(stacks.Bytes())
	}, stacks.String)
}
