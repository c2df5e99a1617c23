/* Temporary files are made where a program may make files, and refused at once elsewhere.
 * backplane: board virt
 * backplane: sbcs 1 */
#ifndef __riscv
#error "This tries what only the emulated board refuses. Run natively, it would change the host's files."
#endif
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHECK(condition) (void)((condition) || printf("line %d, errno %d\n", __LINE__, errno))
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))
#define NAME(text) ((char[]){ text })

int main(void)
{
	char first[] = "a-XXXXXX", second[] = "a-XXXXXX", suffixed[] = "a-XXXXXX.c", folder[] = "d-XXXXXX", name[L_tmpnam];
	struct stat s;

	FAILS(mkstemp(NAME("/tmp/a-XXXXXX")), EACCES);
	FAILS(mkstemps(NAME("../a-XXXXXX.c"), 2), EACCES);
	FAILS(mkostemp(NAME("missing/a-XXXXXX"), O_APPEND), ENOENT);
	FAILS(mkstemp(NAME("XXXXX")), EINVAL);
	FAILS(mkstemps(NAME("XXXXXX"), 1), EINVAL);
	CHECK(!mkdtemp(NAME("/d-XXXXXX")) && errno == EACCES);

	int fd = mkstemp(first);
	CHECK(write(fd, "abc", 3) == 3 && stat(first, &s) == 0 && s.st_size == 3 && (s.st_mode & 0777) == 0600);
	CHECK(mkstemp(second) > fd && strcmp(first, second) != 0);
	fd = mkostemps(suffixed, 2, O_APPEND);
	CHECK(write(fd, "a", 1) == 1 && lseek(fd, 0, SEEK_SET) == 0 && write(fd, "b", 1) == 1);
	CHECK(!strcmp(suffixed + 8, ".c") && stat(suffixed, &s) == 0 && s.st_size == 2);
	CHECK(mkdtemp(folder) == folder && rmdir(folder) == 0);

	CHECK(tmpnam(name) == name && access(name, F_OK) != 0 && strcmp(tmpnam(NULL), name) != 0);
	FILE *f = tmpfile();
	CHECK(fstat(fileno(f), &s) == 0 && s.st_nlink == 0 && fclose(f) == 0);
	puts("done");
}
