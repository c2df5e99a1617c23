package tests

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/crt"
)

const unixHint = `; build with --board unix, which has the system's own C library$`

// The program has a line for each function that any header declares.
func TestEveryAbsentFunctionIsExplainedAtItsLine(t *testing.T) {
	t.Parallel()
	kit, err := crt.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	text := "void *volatile used; int main(void) {\n"
	for i, name := range kit.Declared() {
		if !strings.HasPrefix(name, "_") {
			text += fmt.Sprintf("{ extern void f%d(void) __asm__(%q); used = f%[1]d; }\n", i, name)
		}
	}
	lines := strings.Split(text, "\n")
	r := compile(t, folder(t, "p.c", text+"}\n"), "-w p.c")
	explained := regexp.MustCompile(`^p\.c:(\d+):\d+: error: undefined reference to '(\w+)': the virt board does not have this function` + unixHint)
	absent := map[string]bool{}
	for message := range strings.SplitSeq(r.stderr, "\n") {
		var line int
		if m := explained.FindStringSubmatch(message); m != nil {
			fmt.Sscan(m[1], &line)
			absent[m[2]] = true
			if !strings.Contains(lines[line-1], `"`+m[2]+`"`) {
				t.Errorf("the wrong line: %s", message)
			}
		} else if strings.Contains(message, "error: ") {
			t.Errorf("not explained: %s", message)
		}
	}
	for _, name := range words("fork execvp waitpid popen mkfifo shm_open") {
		if !absent[name] {
			t.Errorf("%s was not reported", name)
		}
	}
}

func TestOnlyWhatTheBoardLacksGetsTheHint(t *testing.T) {
	t.Parallel()
	dir := folder(t,
		"calls.c", "#include <unistd.h>\nint forgotten(void);\nint main(void) {\n\tif (fork())\n\t\treturn forgotten();\n}\n",
		"own.c", "#include \"forgotten.h\"\n",
		"none.c", "#include <sys/nothing.h>\n")
	compile(t, dir, "calls.c").expect(125, "", `^calls.c:4:6: error: undefined reference to 'fork': .*`+unixHint, `^calls.c:5:10: error: undefined reference to 'forgotten'$`)
	compile(t, dir, "own.c").expect(125, "", `forgotten.h: No such file or directory$`)
	compile(t, dir, "--board unix -c none.c").expect(125, "", `sys/nothing.h: No such file or directory$`)
}

// posixHeaders are those of POSIX.1-2017 that ISO C lacks.
const posixHeaders = `aio arpa/inet cpio dirent dlfcn fcntl fmtmsg fnmatch ftw glob grp iconv langinfo libgen monetary mqueue ndbm net/if
	netdb netinet/in netinet/tcp nl_types poll pthread pwd regex sched search semaphore spawn strings stropts sys/ipc sys/mman sys/msg
	sys/resource sys/select sys/sem sys/shm sys/socket sys/stat sys/statvfs sys/time sys/times sys/types sys/uio sys/un sys/utsname
	sys/wait syslog tar termios trace ulimit unistd utime utmpx wordexp`

func TestEveryHeaderOfPOSIXIsFoundOrExplained(t *testing.T) {
	t.Parallel()
	var probe string
	for _, header := range words(posixHeaders) {
		probe += fmt.Sprintf("#if !__has_include(<%s.h>)\n%[1]s.h\n#endif\n", header)
	}
	absent := words(compile(t, folder(t, "p.c", probe), "-E -P p.c").stdout)
	var files, sources, patterns []string
	for i, header := range absent {
		source := fmt.Sprintf("p%d.c", i)
		files, sources = append(files, source, "#include <"+header+">\n"), append(sources, source)
		patterns = append(patterns, `^`+source+`:1:10: error: `+header+`: the virt board does not have this header`+unixHint)
	}
	compile(t, folder(t, files...), "-fsyntax-only "+strings.Join(sources, " ")).expect(125, "", append(patterns, "sys/socket.h")...)
}
