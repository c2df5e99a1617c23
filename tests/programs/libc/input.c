/* backplane: stdin "12 3.5 word\nsecond line\nxyz\nlast"
 * backplane: args one -2 --three */
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	char text[32] = "";
	double real;
	int whole;

#ifdef __BP_UNIX__
	/* Only on virt do the standard streams and their descriptors always keep in step. */
	setbuf(stdin, NULL);
	setbuf(stdout, NULL);
#endif
	for (int i = 0; i < argc; i++)
		printf("[%s]", argv[i]);
	printf("\n%d", scanf("%d %lf %s\n", &whole, &real, text));
	printf(" %d %g %s\n", whole, real, text);
	fputs(fgets(text, sizeof text, stdin), stdout);
	ungetc(getchar(), stdin);
	fwrite(text, 1, fread(text, 1, 2, stdin), stdout);
	write(1, text, read(0, text, 2));
	puts(fgets(text, sizeof text, stdin));
	printf("%d", fgets(text, sizeof text, stdin) == NULL);
	printf(" %d %d\n", !!feof(stdin), isatty(0));
}
