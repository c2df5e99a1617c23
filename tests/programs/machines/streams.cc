/* Input, output, arguments and files are shared by all machines, and what is printed keeps the order of the calls.
 * backplane: machines 3
 * backplane: sbcs 1
 * backplane: env GREETING=hello
 * backplane: stdin "one\ntwo\nthree\nfour" */
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>

process spec clerk()
{
	trans int echo(void);
	trans void write(void);
	trans void read(void);
};

static int echo(void)
{
	char word[20];

	return scanf("%19s", word) == 1 && printf("%s on %d; ", word, bp_sbc());
}

process body clerk()
{
	for (;;)
		select {
			accept echo() treturn echo();
		or
			accept write()
			{
				FILE *file = fopen("note", "w");
				fprintf(file, "%s from %d", getenv("GREETING"), bp_sbc());
				fclose(file);
			}
		or
			accept read()
			{
				char text[40];
				puts(fgets(text, sizeof text, fopen("note", "r")));
			}
		or
			terminate;
		}
}

int main(void)
{
	process clerk one = create clerk() processor(1), two = create clerk() processor(2);

	while (echo() && one.echo() && two.echo())
		;
	one.write();
	two.read();
	return remove("note");
}
