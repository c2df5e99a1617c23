/* Sends another machine whichever thing of this one its argument names. */
#include <ada.h>
#include <channels.h>
#include <microkernel.h>
#include <string.h>

struct node {
	int value;
	struct node *next;
};

process spec s(char *name)
{
	trans void walk(int steps, struct node first);
	async trans send(bp_channel c);
	trans char *word(void);
	trans void tick(void);
};

process body s(name)
{
	for (;;)
		select {
			accept walk(steps, first);
		or
			accept word() treturn "word";
		or
			accept send(c);
		or
			terminate;
		}
}

static int length(int offset, char *text) { return offset + strlen(text); }
static long work(void *arg) { return (long)arg; }

int main(int argc, char **argv)
{
	process s far = create s(NULL) processor(1), near = create s(argv[0]);
	struct node last = { 2, NULL }, first = { 1, &last };

	far.walk(1, last);
	near.walk(1, first);
	if (bp_join(bp_spawn(work, (void *)5, 1, 0)) != 5)
		return 1;
	switch (argv[1][0]) {
	case 'c': create s(argv[0]) processor(1); break;
	case 'm': far.walk(2, first); break;
	case 'n': far.send(bp_channel_new()); break;
	case 'r': far.word(); break;
	case 'p': rcall(1, length, 2, 0, argv[0]); break;
	case 's': bp_spawn(work, &first, 1, 0); break;
	case 'i': c_associate(11, far.tick); break;
	case 'a': ada_new(create s(NULL) processor(1)); break;
	case 'e': c_abort(far); far.send(0); break;
	}
	return 0;
}
