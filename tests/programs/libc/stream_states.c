/* What a stream remembers: bytes put back, its end, its errors, and where it appends.
 * backplane: sbcs 1
 * backplane: stdin "12+3" */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#define CHECK(condition) (void)((condition) || printf("line %d\n", __LINE__))
#define REFUSED(call, f) (clearerr(f), errno = 0, CHECK((call) && ferror(f) && !feof(f) && errno == EBADF))

static char text[20];

static FILE *holding(const char *contents, const char *mode)
{
	FILE *f = fopen("f", "w");

	fputs(contents, f);
	return freopen("f", mode, f);
}

static int leaves(FILE *f, const char *contents)
{
	f = freopen("f", "r", f);
	text[fread(text, 1, sizeof text - 1, f)] = '\0';
	return fclose(f) == 0 && !strcmp(text, contents);
}

static void put_back(void)
{
	FILE *f = holding("12+3", "r+");
	int n;

	CHECK(scanf("%d", &n) == 1 && ungetc('-', stdin) == '-' && !strcmp(fgets(text, 9, stdin), "-+3"));
	CHECK(feof(stdin) && ungetc(0, stdin) == 0 && !feof(stdin) && getchar() == 0 && getchar() == EOF);
	CHECK(fscanf(f, "%d", &n) == 1 && ungetc('-', f) == '-' && ftell(f) == 1 && fread(text, 1, 3, f) == 3 && !memcmp(text, "-+3", 3));
	CHECK(ungetc('x', f) == 'x' && fflush(f) == 0 && ftell(f) == 3 && getc(f) == '3');
	rewind(f);
	CHECK(ungetc('x', f) == 'x' && fseek(f, 0, SEEK_SET) == 0 && !ferror(f));
	CHECK(fscanf(f, "%d", &n) == 1 && putc('*', f) == '*' && leaves(f, "12*3"));
}

static void ends(void)
{
	FILE *f = holding("a", "r"), *more = fopen("f", "a");

	CHECK(getc(f) == 'a' && getc(f) == EOF && putc('b', more) == 'b' && fclose(more) == 0);
	CHECK(getc(f) == EOF && fread(text, 1, 1, f) == 0);
	clearerr(f);
	CHECK(getc(f) == 'b' && fclose(f) == 0);

	f = fmemopen(text, 1, "r");
	CHECK(getc(f) != EOF && getc(f) == EOF && feof(f) && !ferror(f) && fclose(f) == 0);
}

static void wrong_direction(void)
{
	FILE *in = holding("a", "r"), *out = fopen("f", "a");

	REFUSED(putc('x', in) == EOF, in);
	REFUSED(fputs("xy", in) == EOF, in);
	REFUSED(fprintf(in, "%d", 1) < 0, in);
	REFUSED(fwrite("xy", 1, 2, in) == 0, in);
	REFUSED(getc(out) == EOF, out);
	REFUSED(!fgets(text, 9, out), out);
#ifndef __GLIBC__ /* whose fscanf does not set the error flag */
	REFUSED(fscanf(out, "%s", text) == EOF, out);
#endif
	REFUSED(fread(text, 1, 2, out) == 0, out);
	CHECK(fclose(out) == 0 && leaves(in, "a"));
}

static void append_to_descriptor(void)
{
	CHECK(fclose(holding("abc", "r")) == 0);
	FILE *f = fdopen(open("f", O_RDWR), "a+");
	CHECK(setvbuf(f, NULL, 77, 0) != 0 && putc('d', f) == 'd' && leaves(f, "abcd"));
}

int main(void)
{
	put_back();
	ends();
	wrong_direction();
	append_to_descriptor();
	puts("done");
}
