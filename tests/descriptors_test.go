package tests

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAWaitForStandardInputIsCutShort(t *testing.T) {
	t.Parallel()
	cmd := program(t, `#include <errno.h>
		#include <fcntl.h>
		#include <poll.h>
		#include <signal.h>
		#include <stdio.h>
		#include <sys/time.h>
		#include <unistd.h>
		static volatile int ticks;
		static void tick(int number) { if (++ticks == 3) write(1, "restarted\n", 10); }
		int main(void) {
			struct pollfd input = { 0, POLLIN };
			struct sigaction action = { .sa_handler = tick };
			char line[9];
			fcntl(0, F_SETFL, O_NONBLOCK);
			printf("%d %d ", poll(&input, 1, 1), read(0, line, 1) < 0 && errno == EAGAIN);
			fcntl(0, F_SETFL, 0);
			ticks = 3;
			sigaction(SIGALRM, &action, NULL);
			setitimer(ITIMER_REAL, &(struct itimerval){ { 0, 2000 }, { 0, 2000 } }, NULL);
			printf("%d ", read(0, line, 1) < 0 && errno == EINTR);
			printf("%d ", !fgets(line, sizeof line, stdin) && errno == EINTR);
			action.sa_flags = SA_RESTART;
			sigaction(SIGALRM, &action, NULL);
			ticks = 0;
			fputs(fgets(line, sizeof line, stdin), stdout);
		}`, "--sbcs", "1")
	input, _ := cmd.StdinPipe()
	output, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewReader(output)
	first, _ := lines.ReadString('\n')
	io.WriteString(input, "typed\n")
	rest, _ := io.ReadAll(lines)
	if err := cmd.Wait(); err != nil || first+string(rest) != "0 1 1 1 restarted\ntyped\n" {
		t.Errorf("it printed %q and %q: %v", first, rest, err)
	}
}

func TestARecordLockHoldsAgainstAnotherProgram(t *testing.T) {
	t.Parallel()
	cmd := program(t, `#include <errno.h>
		#include <fcntl.h>
		#include <stdio.h>
		int main(void) {
			int fd = open("db", O_RDWR);
			struct flock lock = { .l_type = F_WRLCK };
			printf("%d ", fcntl(fd, F_SETLK, &lock) < 0 && errno == EAGAIN);
			fcntl(fd, F_GETLK, &lock);
			printf("%d %ld %ld\n", lock.l_type == F_RDLCK, lock.l_start, lock.l_len);
		}`, "--sbcs", "1")
	db, err := os.Create(filepath.Join(cmd.Dir, "db"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if err := unix.FcntlFlock(db.Fd(), unix.F_SETLK, &unix.Flock_t{Type: unix.F_RDLCK, Start: 1 << 30, Len: 510}); err != nil {
		t.Fatal(err)
	}
	finish(t, cmd).expect(0, "1 1 1073741824 510\n")
}

func TestAWriteToAPipeWithNoReaderEndsTheRun(t *testing.T) {
	t.Parallel()
	finish(t, program(t, `#include <unistd.h>
		int main(void) { int ends[2]; pipe(ends); close(ends[0]);
			write(ends[1], "x", 1); }`, "--sbcs", "1")).expect(122, "", `SIGPIPE`, `at p.cc:3 in main`)
}
