/* Descriptors among processes: one is aborted while it waits for a pipe, and standard input is polled.
 * backplane: board virt
 * backplane: sbcs 1,2
 * backplane: flags -pthread -lpthread -lrt -ldl
 * backplane: stdin "typed\n"
 * backplane: status 3
 * backplane: stderr \Adescriptors(\.cc)?: gone: No such file or directory\n\z */
#include "../posix/check.h"
#include <dlfcn.h>
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifndef _REENTRANT
#error -pthread defines it
#endif

static FILE *stream;

process spec reader(int started);

process body reader(started)
{
	EQUAL(write(started, "!", 1), 1);
	getc(stream);
}

static void aborted_reader(void)
{
	int ends[2], started[2];
	char byte;

	CHECK(pipe(ends) == 0 && pipe(started) == 0 && (stream = fdopen(ends[0], "r")));
	process reader r = create reader(started[1]);
	EQUAL(read(started[0], &byte, 1), 1);
	delay 0.001;
	c_abort(r);
	CHECK(write(ends[1], "x", 1) == 1 && getc(stream) == 'x' && fclose(stream) == 0);
	signal(SIGPIPE, SIG_IGN);
	FAILS(write(ends[1], "x", 1), EPIPE);
}

static void polled_input(void)
{
	struct pollfd input = { STDIN_FILENO, POLLIN };
	char line[16];

	CHECK(poll(&input, 1, -1) == 1 && input.revents == POLLIN);
	OK(fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK));
	CHECK(read(STDIN_FILENO, line, sizeof line) == 6 && memcmp(line, "typed\n", 6) == 0);
	CHECK(poll(&input, 1, -1) == 1 && input.revents & POLLHUP && read(STDIN_FILENO, line, 1) == 0);
}

static void confinement(void)
{
	char name[16];
	struct stat s;

	OK(strcmp(getcwd(name, sizeof name), "/dir"));
	FAILS(chdir(".."), EACCES);
	FAILS(lstat("/dir/..", &s), EACCES);
	FAILS(symlink("../outside", "link"), EACCES);
	CHECK(!dlopen("plugin.so", RTLD_NOW) && strstr(dlerror(), "--board unix") && !dlerror());
}

int main(void)
{
	aborted_reader();
	polled_input();
	confinement();
	open("gone", O_RDONLY);
	err(3, "%s", "gone");
}
