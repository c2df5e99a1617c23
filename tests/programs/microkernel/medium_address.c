/* talk and listen take a medium or the address of one, and refuse anything else.
 * backplane: status 122
 * backplane: stderr talk was given neither a medium from newmedium nor the address of one
 */
#include <microkernel.h>
#include <stdio.h>

static struct { long before; medium line; long after[3]; } box = { 1, 0, { 2, 3, 4 } };

static int speaker(void) { talk(&box.line, 7); return talk(box.line, 8); }
static long hear(medium *m) { return listen(*m); }

int main(void)
{
	medium *address = &box.line;

	box.line = newmedium();
	emit(speaker, 1000);
	printf("%ld", hear(address));
	printf(" %ld\n", listen(&box.line));
	printf("%ld %ld %ld %ld\n", box.before, box.after[0], box.after[1], box.after[2]);
	fflush(stdout);
	talk(&address, 9);
}
