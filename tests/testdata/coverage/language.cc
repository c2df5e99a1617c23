/* Each line with code ends with its count. */
#include <stdio.h>

#define WORKERS 4

process spec counter(int limit) {
	trans void add(int n);
	trans int sum(void);
	trans void reset(void);
	trans int pick(int key);
	trans void finish(void);
};
process spec worker(process counter c);

process body counter(limit) /* =1 */
{
	int total = 0, added = 0; /* =1 */
	int unset;

	while (added < limit) /* =5 */
		select { /* =4 */
			(added < limit): /* =4 */
			accept add(n) /* =4 */
			{
				total += n; /* =4 */
			}
			added++; /* =4 */
		or
			(total < 0): /* =4 */
			accept reset(); /* =0 */
			total = 0; /* =0 */
		or
			delay 1000; /* =0 */
			puts("late"); /* =0 */
		}
	accept sum() /* =1 */
		treturn total; /* =1 */
	accept pick(key) /* =1 */
		suchthat (key > 0) /* =1 */
		by (key) /* =1 */
	{
		if (key > 100) /* =1 */
			treturn 0; /* =0 */
		treturn key; /* =1 */
	}
	select { /* =1 */
		(total < 0): /* =1 */
		unset = 1; /* =0 */
	or
		delay 0; /* =1 */
	}
	for (;;)
		select { /* =2 */
			accept finish(); /* =1 */
		or
			terminate; /* =2 */
		}
}

process body worker(c) /* =4 */
{
	volatile int mine = 0; /* =4 */

	for (int i = 0; i < 250000; i++) /* =1000004 */
		mine++; /* =1000000 */
	c.add(mine); /* =4 */
}

int main(void) /* =1 */
{
	process counter c = create counter(WORKERS); /* =1 */

	for (int i = 0; i < WORKERS; i++) /* =5 */
		create worker(c) processor(i); /* =4 */
	printf("%d\n", c.sum()); /* =1 */
	c.pick(7); /* =1 */
	c.finish(); /* =1 */
	return 0; /* =1 */
}
