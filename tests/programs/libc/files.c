/* Host files through descriptors and streams.
 * backplane: sbcs 1,2 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHECK(condition) (void)((condition) || printf("line %d, errno %d\n", __LINE__, errno))
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))

static char text[200000];

static void descriptors(void)
{
	struct stat s;
	int fd = open("a", O_RDWR | O_CREAT | O_EXCL, 0600);

	CHECK(write(fd, "hello\0world", 11) == 11);
	CHECK(lseek(fd, -5, SEEK_END) == 6 && read(fd, text, 99) == 5 && !memcmp(text, "world", 5) && read(fd, text, 1) == 0);
	CHECK(fstat(fd, &s) == 0 && s.st_size == 11 && S_ISREG(s.st_mode));
	char *volatile null = NULL;
	CHECK(lseek(fd, 0, SEEK_SET) == 0);
	FAILS(read(fd, null, 1), EFAULT);
	FAILS(read(fd, (char *)"constant", 1), EFAULT);
	CHECK(close(fd) == 0);
	FAILS(close(fd), EBADF);
	FAILS(open("a", O_WRONLY | O_CREAT | O_EXCL, 0600), EEXIST);
	CHECK(mkdir("d", 0700) == 0 && rename("a", "d/b") == 0 && stat("d/../d/b", &s) == 0 && s.st_size == 11);
	FAILS(stat("a", &s), ENOENT);
	FAILS(rmdir("d"), ENOTEMPTY);
	FAILS(unlink("d"), EISDIR);
	CHECK(access("d/b", R_OK | W_OK) == 0 && remove("d/b") == 0 && remove("d") == 0);
	FAILS(lseek(1, 0, SEEK_CUR), ESPIPE);
}

static void streams(void)
{
	FILE *f = fopen("s", "w+");
	int n;

	for (int i = 0; i < 20000; i++)
		fprintf(f, "%05d\n", i);
	CHECK(ftell(f) == 120000 && fseek(f, 6 * 12345, SEEK_SET) == 0);
	CHECK(fscanf(f, "%d", &n) == 1 && n == 12345 && ftell(f) == 6 * 12345 + 5);
	CHECK(fseek(f, 1, SEEK_CUR) == 0 && fputs("XXXXX", f) >= 0);
	rewind(f);
	CHECK(fread(text, 6, 30000, f) == 20000 && feof(f) && !memcmp(text + 6 * 12345, "12345\nXXXXX\n12347", 17));
	CHECK(fclose(f) == 0);

	f = fopen("s", "a");
	CHECK(ftell(f) == 120000 && fputs("end", f) >= 0 && fgetc(f) == EOF && fflush(NULL) == 0);
	CHECK(freopen("s", "r", stdin) == stdin && fseek(stdin, -3, SEEK_END) == 0 && !strcmp(fgets(text, 9, stdin), "end"));
	CHECK(fopen("missing/file", "r") == NULL && errno == ENOENT);
	CHECK(fopen("s", "?") == NULL && errno == EINVAL);

	f = tmpfile();
	CHECK(f && fputs("42", f) >= 0 && fseek(f, 0, SEEK_SET) == 0 && fscanf(f, "%d", &n) == 1 && n == 42 && fclose(f) == 0);
}

int main(void)
{
	descriptors();
	streams();
	puts("done");
}
