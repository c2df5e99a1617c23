/* POSIX's file calls reach the run's folder from another machine, which has descriptors, pipes and a current folder of its own.
 * backplane: board virt
 * backplane: machines 2
 * backplane: sbcs 1 */
#include "../posix/check.h"
#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <unistd.h>

process spec clerk() { trans void work(void); };

static void work_on_files(void)
{
	char text[32];
	int ends[2], names = 0;

	CHECK(chdir("books") == 0 && strcmp(getcwd(text, sizeof text), "/dir/books") == 0);
	int fd = open("ledger", O_RDWR | O_CREAT, 0600);
	OK(lockf(fd, F_LOCK, 0));
	CHECK(pwrite(fd, "abcdef", 6, 2) == 6 && ftruncate(fd, 5) == 0 && fsync(fd) == 0);
	CHECK(pipe(ends) == 0 && pread(fd, text, 9, 2) == 3 && write(ends[1], text, 3) == 3 && read(ends[0], text, 9) == 3);
	CHECK(futimes(fd, (struct timeval[]){ { 1, 0 }, { 2, 0 } }) == 0 && symlink("ledger", "latest") == 0 && getentropy(text, 8) == 0);
	for (DIR *d = opendir("."); readdir(d);)
		names++;
	EQUAL(names, 4);
}

process body clerk()
{
	accept work() { work_on_files(); }
}

int main(void)
{
	struct stat s;

	OK(mkdir("books", 0700));
	process clerk c = create clerk() processor(1);
	c.work();
	CHECK(stat("books/latest", &s) == 0 && s.st_size == 5 && s.st_atime == 1 && s.st_mtime == 2);
}
