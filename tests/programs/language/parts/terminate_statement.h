#include <stdio.h>

process spec child() { trans void terminate(); };
process spec quitter(int how, process child *);

process body child() { accept terminate(); }

static void give_up(void) { terminate; }

process body quitter(how, kid)
{
	*kid = create child();
	if (how == 0)
		terminate;
	if (how == 1) {
		give_up();
	}
	select {
		(how == 2): immediate terminate;
	or	(how == 3): delay 0; { terminate; }
	or	(how > 3): immediate;
	}
	if (how < 4) {
		puts("not reached");
	}
	terminate;
	puts("not reached");
}

int main(void)
{
	int how;

	for (how = 0; how < 5; how++) {
		process child kid;
		process quitter q = create quitter(how, &kid);
		c_wait();
		printf("%d: %d %d\n", how, c_valid(q), c_valid(kid));
	}
	return 0;
}
