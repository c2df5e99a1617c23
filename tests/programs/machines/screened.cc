/* suchthat and by see the arguments of callers on all machines, and a timed call is withdrawn unseen or completed.
 * backplane: machines 3
 * backplane: sbcs 1 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>

enum { CALLERS = 6, TRIES = 150 };

process spec sorter()
{
	trans void take(int n);
	trans int race(void);
	trans int raced(void);
};
process spec caller(process sorter s, int n);

process body sorter()
{
	int raced = 0;

	while (c_transcount(((process sorter)c_mypid()).take) < CALLERS)
		delay 0.001;
	accept take(n) suchthat(n % 2 == 0) by(-n) printf("the largest even one is %d\n", n);
	for (int i = 1; i < CALLERS; i++)
		accept take(n) by(n) printf("then %d\n", n);
	for (;; bp_sleep(raced % 7 * 100000))
		select {
			accept race() treturn ++raced > 0;
		or
			accept raced() treturn raced;
		or
			terminate;
		}
}

process body caller(s, n) { s.take(n); }

int main(void)
{
	process sorter s = create sorter() processor(1);
	int met = 0;

	for (int n = 1; n <= CALLERS; n++)
		create caller(s, n * 3 % 7) processor(n);
	s.raced();
	for (int i = 0; i < TRIES; i++)
		met += within i % 5 * 0.0001 ? s.race() : 0;
	assert(s.raced() == met);
	return 0;
}
