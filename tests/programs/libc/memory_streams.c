/* Streams and text in memory. The expected output is what glibc gives.
 * backplane: sbcs 1 */
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void fixed(void)
{
	char bytes[8] = "12 34", line[20];
	FILE *f = fmemopen(bytes, 5, "r");
	int a, b;
	fpos_t place;

	printf("%d", fscanf(f, "%d", &a) + fgetpos(f, &place) + fscanf(f, "%d", &b));
	printf(" %d %d %d", a, b, feof(f) != 0);
	fsetpos(f, &place);
	printf(" %ld", ftell(f));
	printf(" [%s]\n", fgets(line, sizeof line, f));
	fclose(f);

	f = fmemopen(bytes, sizeof bytes, "a+");
	fputs("x", f);
	rewind(f);
	printf("%s\n", fgets(line, sizeof line, f));
	fclose(f);

	f = fmemopen(bytes, sizeof bytes, "w");
	setvbuf(f, NULL, _IONBF, 0);
	fprintf(f, "%d", 123);
	printf("%s %d", bytes, fseek(f, 9, SEEK_SET));
	printf(" %d", fputs("far too long", f));
	printf(" %d\n", ferror(f) != 0);
	fclose(f);

	f = fmemopen(NULL, 20, "w+");
	fputs("one,two", f);
	rewind(f);
	char *piece = NULL;
	size_t room = 0;
	while (getdelim(&piece, &room, ',', f) > 0)
		printf("[%s]", piece);
	printf(" %d\n", fclose(f));
}

static void growing(void)
{
	char *text;
	size_t size;
	FILE *f = open_memstream(&text, &size);

	fprintf(f, "%1000d", 5);
	fflush(f);
	printf("%zu %zu", size, strlen(text));
	fseek(f, 2, SEEK_SET);
	fputs("ab", f);
	fclose(f);
	printf(" %zu [%.4s]\n", size, text);

	printf("%d", asprintf(&text, "%s%300d", "a", 1));
	printf(" %zu %d", strlen(text), snprintf(NULL, 0, "%d", 1234));
	snprintf(text, 3, "%s", text + 299);
	printf(" [%s]\n", text);
	fflush(stdout);
	dprintf(1, "%s\n", "by descriptor");
}

int main(void)
{
	fixed();
	growing();
}
