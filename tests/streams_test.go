package tests

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// program prepares to run one source file.
func program(t *testing.T, source string, flags ...string) *exec.Cmd {
	return command(t, folder(t, "p.cc", source), append(append([]string{"run"}, flags...), "p.cc")...)
}

func TestAPrintfIsNeverInterleaved(t *testing.T) {
	t.Parallel()
	const source = `#include <stdio.h>
		#include <string.h>
		process spec talker(char c);
		process body talker(c) {
			char half[301] = "";
			memset(half, c, 300);
			for (int i = 0; i < 400; i++)
				fprintf(c == 'a' ? stderr : stdout, "%s %d %s\n", half, i, half);
		}
		int main(void) { for (char c = 'a'; c < 'g'; c++) create talker(c); }`
	for _, sbcs := range []string{"1", "2", "4"} {
		t.Run(sbcs, func(t *testing.T) {
			t.Parallel()
			var both bytes.Buffer
			cmd := program(t, source, "--sbcs", sbcs, "--slice", "100us")
			cmd.Stdout, cmd.Stderr = &both, &both
			finish(t, cmd).expect(0, "")
			next := map[string]int{}
			for line := range strings.Lines(both.String()) {
				half := strings.Repeat(line[:1], 300)
				if line != fmt.Sprintln(half, next[half], half) {
					t.Fatalf("torn line %q", line)
				}
				next[half]++
			}
			if lines := strings.Count(both.String(), "\n"); lines != 6*400 {
				t.Errorf("%d lines", lines)
			}
		})
	}
}

func TestOutputLargerThanTheRingArrivesBeforeAFault(t *testing.T) {
	t.Parallel()
	finish(t, program(t, `#include <stdio.h>
		int main(void) { printf("%3000000d", 7); return *(volatile int *)0; }`)).
		expect(122, strings.Repeat(" ", 2999999)+"7", "null pointer")
}

func TestAHundredMegabytesPassUnchanged(t *testing.T) {
	t.Parallel()
	cmd := program(t, `#include <stdio.h>
		int main(void) {
			static char block[50001];
			int c;
			for (int i = 0; i < 100000 && (c = getchar()) != EOF; i++)
				putchar(c);
			for (size_t n; (n = fread(block, 1, sizeof block, stdin));)
				fwrite(block, 1, n, stdout);
		}`)
	sent, received := sha256.New(), sha256.New()
	cmd.Stdin, cmd.Stdout = io.TeeReader(io.LimitReader(rand.NewChaCha8([32]byte{}), 100e6), sent), received
	finish(t, cmd).expect(0, "")
	if !bytes.Equal(sent.Sum(nil), received.Sum(nil)) {
		t.Error("the output differs from the input")
	}
}

// talk starts cmd with pipes for its input and output.
func talk(t *testing.T, cmd *exec.Cmd) (io.WriteCloser, *bufio.Reader, io.Closer) {
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	cmd.Stderr = new(bytes.Buffer)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return in, bufio.NewReader(out), out
}

// ended waits for a command that talk started.
func ended(t *testing.T, cmd *exec.Cmd, out io.Reader) result {
	rest, _ := io.ReadAll(out)
	cmd.Wait()
	return result{t, cmd.ProcessState.ExitCode(), string(rest), cmd.Stderr.(*bytes.Buffer).String()}
}

func await(t *testing.T, out *bufio.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(out, got); err != nil || string(got) != want {
		t.Fatalf("read %q, %v; want %q", got, err, want)
	}
}

func TestWaitingForInputBlocksNothingElseAndIsNoDeadlock(t *testing.T) {
	t.Parallel()
	cmd := program(t, `#include <stdio.h>
		process spec reader();
		process body reader() { int n; scanf("%d", &n); printf("got %d", n); }
		int main(void) {
			process reader first = create reader() priority(1);
			delay 0.01;
			c_abort(first); /* takes no input with it */
			create reader() priority(1);
			delay 0.01;
			printf("number? ");
		}`, "--sbcs", "1")
	in, out, _ := talk(t, cmd)
	await(t, out, "number? ")
	io.WriteString(in, "42\n")
	ended(t, cmd, out).expect(0, "got 42")
}

func TestAClosedPipeEndsTheRunQuietly(t *testing.T) {
	t.Parallel()
	cmd := program(t, `int puts(const char *); int main(void) { for (;;) puts("y"); }`)
	_, out, pipe := talk(t, cmd)
	await(t, out, "y\ny\n")
	pipe.Close()
	ended(t, cmd, strings.NewReader("")).expect(141, "")
}

func TestAFullDiskIsAnError(t *testing.T) {
	t.Parallel()
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer full.Close()
	cmd := program(t, `int puts(const char *); int main(void) { puts("lost"); }`)
	cmd.Stdout = full
	finish(t, cmd).expect(122, "", "standard output cannot be written.*no space left")
}

func TestFilesStayBeneathTheGrantedFolder(t *testing.T) {
	t.Parallel()
	top := folder(t, "secret", "s", "granted/inside", "i", "p.c", `#include <stdio.h>
		#include <sys/stat.h>
		int main(int argc, char **argv) {
			struct stat s;
			for (int i = 1; i < argc; i++)
				printf("%d%d%d%d ", !!fopen(argv[i], "r"), !!fopen(argv[i], "a"), !stat(argv[i], &s), !rename("none", argv[i]));
			printf("%d%d", !rename("inside", "../taken"), !remove("up/secret"));
			fputs("left open", fopen("made", "w"));
		}`)
	for link, target := range map[string]string{"out": "../secret", "up": "..", "in": "inside", "dangling": "../new"} {
		if err := os.Symlink(target, filepath.Join(top, "granted", link)); err != nil {
			t.Fatal(err)
		}
	}
	args := append(words("run --dir granted p.c -- inside in ../secret out up/secret dangling"), filepath.Join(top, "secret"))
	finish(t, command(t, top, args...)).expect(0, "1110 1110 0000 0000 0000 0000 0000 00")
	if entries, _ := os.ReadDir(top); len(entries) != 3 || read(t, top, "granted/made") != "left open" {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestRenamingAndRemovingFollowPOSIX(t *testing.T) {
	t.Parallel()
	top := folder(t, "outside", "", "granted/file", "", "granted/full/file", "", "p.c", `#include <assert.h>
		#include <errno.h>
		#include <fcntl.h>
		#include <stdio.h>
		#include <sys/stat.h>
		#include <unistd.h>
		#define FAILS(call, error) assert((call) == -1 && errno == (error))
		int main(void) {
			assert(!mkdir("a", 0777) && !mkdir("empty", 0777) && !rename("a/", "empty") && !rename("empty", "empty"));
			FAILS(access("a", F_OK), ENOENT);
			FAILS(rename("file", "empty"), EISDIR);
			FAILS(rename("empty", "full"), ENOTEMPTY);
			FAILS(rmdir("link/"), ENOTDIR);
			FAILS(remove("link/"), ENOTDIR);
			FAILS(rename("link/", "b"), ENOTDIR);
			assert(!rename("file", "link/file") && !unlink("link/file") && !remove("link") && !remove("empty/"));
			const char *out[] = { "/", "..", "../", "full/../..", "../outside", "up/outside", "up/." };
			for (int i = 0; i < sizeof out / sizeof *out; i++) {
				FAILS(remove(out[i]), EACCES);
				FAILS(rename(out[i], "b"), EACCES);
				FAILS(rename("full", out[i]), EACCES);
			}
			FAILS(open("pipe", O_WRONLY), EACCES);
		}`)
	granted := filepath.Join(top, "granted")
	if err := errors.Join(os.Symlink("empty", granted+"/link"), os.Symlink("..", granted+"/up"), syscall.Mkfifo(granted+"/pipe", 0o666)); err != nil {
		t.Fatal(err)
	}
	finish(t, command(t, top, words("run --dir granted p.c")...)).expect(0, "")
}
