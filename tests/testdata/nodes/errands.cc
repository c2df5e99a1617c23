/* Main gives a process on the second machine the errand that its argument names. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORDS = 400000, BATCH = 20 };

struct big {
	long words[WORDS];
};

process spec clerk()
{
	async trans note(long n);
	trans long count(long n);
	trans struct big negate(struct big b);
	trans void linger(void);
	trans void flood(void);
	trans void copy(void);
	trans void variables(void);
	trans void crash(void);
};

process spec listener();

extern char **environ;
static char text[1 << 14];
static struct big big;
static int *volatile nowhere;
static _Atomic int enough;

static void say(const char *line)
{
	puts(line);
	fflush(stdout);
}

static void copy_input(void)
{
	FILE *in = fopen("in", "r"), *out = fopen("out", "w");

	assert(in && out);
	fputs(fgets(text, sizeof text, in), out);
	while (fgets(text, sizeof text, stdin))
		fputs(text, out);
	assert(fclose(out) == 0 && remove("in") == 0);
	fputs("copied\n", stderr);
}

process body clerk()
{
	long last = 0;

	for (;;)
		select {
			accept note(n) { assert(n == ++last); }
		or
			accept count(n) { assert(n == ++last); treturn last; }
		or
			accept negate(b)
			{
				for (int i = 0; i < WORDS; i++)
					b.words[i] = -b.words[i];
				treturn b;
			}
		or
			accept linger() { say("up"); delay 1000; }
		or
			accept flood()
			{
				say("up");
				for (memset(text, 'y', sizeof text - 1);;)
					say(text);
			}
		or
			accept copy() { copy_input(); }
		or
			accept variables()
			{
				for (char **variable = environ; *variable; variable++)
					puts(*variable);
			}
		or
			accept crash() { *nowhere = 1; /* only in the source */ }
		or
			terminate;
		}
}

process body listener()
{
	getchar();
	enough = 1;
}

/* Makes numbered calls until the input ends, and then some more. */
static void stream(process clerk c)
{
	long n = 0;

	create listener();
	for (int rounds_left = 3; rounds_left > 0; rounds_left -= enough) {
		for (int i = 1; i < BATCH; i++)
			c.note(++n);
		n++;
		assert(c.count(n) == n);
		if (n == BATCH)
			say("up");
		delay 0.05;
	}
}

static void large(process clerk c)
{
	for (int i = 0; i < WORDS; i++)
		big.words[i] = i;
	big = c.negate(big);
	for (int i = 0; i < WORDS; i++)
		assert(big.words[i] == -i);
}

int main(int argc, char **argv)
{
	process clerk c = create clerk() processor(1);
	const char *errand = argv[argc - 1];

	if (strcmp(errand, "stream") == 0)
		stream(c);
	else if (strcmp(errand, "large") == 0)
		large(c);
	else if (strcmp(errand, "linger") == 0)
		c.linger();
	else if (strcmp(errand, "flood") == 0)
		c.flood();
	else if (strcmp(errand, "copy") == 0)
		c.copy();
	else if (strcmp(errand, "variables") == 0)
		c.variables();
	else if (strcmp(errand, "crash") == 0)
		c.crash();
	else
		assert(c.count(1) == 1);
	say("done");
	return 0;
}

/* With QUIT set, each machine exits as soon as it starts. */
__attribute__((constructor)) static void quit(void)
{
	if (getenv("QUIT"))
		exit(7);
}
