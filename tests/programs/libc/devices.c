/* /dev/null and its kin, and the names of the standard streams.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: stdin "typed\n"
 * backplane: stderr \Ato stderr\z */
#ifndef __riscv
#error "This tries what only the emulated board refuses. Run natively, it would change the host's files."
#endif
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHECK(condition) (void)((condition) || printf("line %d, errno %d\n", __LINE__, errno))
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))

static void devices(void)
{
	char bytes[32] = "not zeros", other[32];
	struct stat s;
	FILE *f = fopen("/dev/null", "w+");

	CHECK(fprintf(f, "%100000d", 1) == 100000 && fseek(f, 0, SEEK_SET) == 0 && getc(f) == EOF && !ferror(f));
	CHECK(fstat(fileno(f), &s) == 0 && S_ISCHR(s.st_mode) && !isatty(fileno(f)) && fclose(f) == 0);
	CHECK(stat("/dev/null", &s) == 0 && S_ISCHR(s.st_mode) && access("/dev/null", R_OK | W_OK) == 0);
	FAILS(open("/dev/null", O_WRONLY | O_CREAT | O_EXCL, 0600), EEXIST);
	FAILS(unlink("/dev/null"), EACCES);
	FAILS(open("/dev/tty", O_RDONLY), EACCES);

	int fd = open("/dev/zero", O_RDONLY);
	CHECK(read(fd, bytes, sizeof bytes) == sizeof bytes && !memcmp(bytes, (char[32]){ 0 }, sizeof bytes));
	FAILS(write(fd, bytes, 1), EBADF);

	f = fopen("/dev/full", "w");
	CHECK(putc('x', f) == 'x');
	FAILS(fclose(f), ENOSPC);

	CHECK(read(open("/dev/urandom", O_RDONLY), bytes, sizeof bytes) == sizeof bytes);
	CHECK(read(open("/dev/random", O_RDONLY), other, sizeof other) == sizeof other && memcmp(bytes, other, sizeof bytes));
}

static void standard_streams(void)
{
	char line[9];
	FILE *in = fopen("/dev/stdin", "r"), *out = fopen("/dev/stdout", "a"), *err = fopen("/dev/stderr", "w");

	CHECK(fgets(line, sizeof line, in) && fputs("one ", stdout) >= 0 && fputs(line, out) >= 0 && fputs("to stderr", err) >= 0);
	CHECK(fclose(in) == 0 && fclose(out) == 0 && fclose(err) == 0);
	FAILS(open("/dev/stdin", O_WRONLY), EACCES);
	CHECK(freopen("/dev/null", "w", stdout) && puts("unseen") >= 0 && freopen("/dev/stdout", "w", stdout));
}

int main(void)
{
	devices();
	standard_streams();
	puts("done");
}
