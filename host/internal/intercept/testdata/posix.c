/* What ordinary programs do with files. argv[1] is the absolute name of the current folder. */
#include "show.h"
#include <poll.h>

static char text[64];

static void data(void)
{
	struct stat s;
	struct statx x;
	int fd, copy;

	OPENS(fd = open("a", O_RDWR | O_CREAT | O_EXCL, 0640));
	SHOW(write(fd, "hello, world\n", 13));
	SHOW(writev(fd, (struct iovec[]){ { "one ", 4 }, { NULL, 0 }, { "two\n", 4 } }, 3));
	SHOW(pwrite(fd, "J", 1, 0));
	SHOW(lseek(fd, 7, SEEK_SET));
	SHOW(read(fd, (void *)8, 4));
	SHOW(readv(fd, (struct iovec[]){ { text, 2 }, { text + 2, 3 } }, 2));
	SHOW(pread(fd, text + 5, 5, 0));
	puts(text);
	OPENS(copy = dup(fd));
	SHOW(close(fd));
	SHOW(read(fd, text, 1));
	OPENS(fd = open("a", O_RDONLY | O_CLOEXEC));
	SHOW(lseek(copy, 0, SEEK_CUR));
	SHOW(ftruncate(copy, 17));
	SHOW(fsync(copy));
	SHOW(fcntl(copy, F_SETFL, O_APPEND));
	SHOW(fcntl(copy, F_GETFL) & (O_ACCMODE | O_APPEND));
	SHOW(write(copy, "end\n", 4));
	SHOW(write(fd, "x", 1));
	SHOW(fcntl(fd, F_GETFD));
	SHOW(isatty(fd));
	SHOW(poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, -1));
	SHOW(fstat(fd, &s));
	SHOW(statx(AT_FDCWD, "a", 0, STATX_BASIC_STATS, &x));
	printf("%o %ld %o %ld %d\n", s.st_mode, s.st_size, x.stx_mode, (long)x.stx_size, s.st_ino == x.stx_ino);
	SHOW(dup2(fd, copy) == copy);
	SHOW(read(copy, text, sizeof text));
	SHOW(close(copy) | close(fd));
	SHOW(truncate("a", 19));
}

static void large(void)
{
	enum { SIZE = 2500000 };
	static char out[SIZE], in[SIZE + 1];
	int fd = creat("large", 0600);

	for (int i = 0; i < SIZE; i++)
		out[i] = i % 251;
	SHOW(writev(fd, (struct iovec[]){ { out, 7 }, { out + 7, SIZE - 7 } }, 2));
	close(fd);
	fd = open("large", O_RDONLY);
	SHOW(unlink("large"));
	SHOW(pread(fd, in, sizeof in, 0));
	SHOW(memcmp(in, out, SIZE));
	close(fd);
}

static void folders(const char *here)
{
	struct dirent **entries;
	struct stat s;
	char path[4096], other[4096];
	int folder, count;

	SHOW(strcmp(getcwd(path, sizeof path), here));
	SHOW(getcwd(path, 2) == NULL && errno == ERANGE);
	SHOW(mkdir("d", 0777));
	SHOW(mkdir("d/", 0777));
	OPENS(folder = open("d", O_DIRECTORY));
	SHOW(mkdirat(folder, "sub", 0700));
	mode_t mask = umask(077);
	OPENS(openat(folder, "\xff", O_WRONLY | O_CREAT, 0666));
	umask(mask);
	snprintf(path, sizeof path, "/.%s//d/absolute", here);
	OPENS(creat(path, 0644));
	SHOW(rename(path, "d/moved"));
	SHOW(renameat(folder, "moved", AT_FDCWD, "b"));
	SHOW(fstatat(open("/", O_DIRECTORY), strcat(strcpy(other, here + 1), "/b"), &s, 0));
	SHOW(count = scandir("d", &entries, NULL, alphasort));
	for (int i = 0; i < count; i++)
		printf("%s %d\n", entries[i]->d_name, entries[i]->d_type);
	DIR *listing = fdopendir(folder);
	for (int pass = 0; pass < 2; pass++, rewinddir(listing))
		while (readdir(listing))
			count++;
	SHOW(count);
	SHOW(rmdir("d"));
	SHOW(unlink("d"));
	SHOW(unlinkat(folder, "sub", AT_REMOVEDIR));
	SHOW(access("b", R_OK | W_OK));
	SHOW(access("b", X_OK));
	SHOW(stat("missing", &s));
	SHOW(stat("", &s));
	SHOW(stat((char *)8, &s));
	OPENS(open("b/c", O_RDONLY));
	OPENS(open("link", O_RDONLY | O_NOFOLLOW));
	SHOW(lstat("link", &s) == 0 && S_ISLNK(s.st_mode));
	SHOW(stat("link", &s) == 0 && S_ISREG(s.st_mode));
	SHOW(strcmp(realpath("link", path) + strlen(here), "/given"));
	SHOW(write(open("/dev/null", O_WRONLY), "x", 1));
}

static void streams(void)
{
	FILE *f = fopen("c", "w");
	int n = 0;

	fprintf(f, "%d\n", 42);
	SHOW(freopen("c", "a+", f) == f);
	fputs("more\n", f);
	fflush(NULL);
	if (fork() == 0) {
		fputs("child\n", f);
		_exit(fclose(f));
	}
	wait(NULL);
	fputs("parent\n", f);
	SHOW(ftell(f));
	SHOW(fclose(f));
	SHOW(freopen("c", "r", stdin) == stdin);
	SHOW(scanf("%d", &n) + n);
	fflush(stdout);
	SHOW(system("cat c given"));
	fputs("flushed at exit\n", fopen("last", "w"));
}

int main(int argc, char **argv)
{
	int failures = 0;

	data();
	large();
	folders(argv[argc - 1]);
	streams();
	for (int i = 0; i < 600; i++) /* more than can be open at once */
		failures += close(open("a", O_RDONLY)) != 0;
	SHOW(failures);
	return 0;
}
