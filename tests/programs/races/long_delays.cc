/* No call takes a very long time for a short one, or a negative time for a long one. */
#include "parts/race.h"
#include <channels.h>
#include <limits.h>
#include <math.h>
#include <time.h>
#include <unistd.h>

static const long long_times[] = { LONG_MAX, LONG_MAX - 1, LONG_MAX - 99, LONG_MAX / 2 + 1, 1L << 60, LONG_MAX / 1000 + 1, LONG_MAX / 1000000000 + 1 << 20 };
static const long no_times[] = { 0, -1, LONG_MIN, LONG_MIN + 1 };
static const double long_seconds[] = { 8.9e9, 9.2233720368547758e9, 1.9e10, 1e19, 1e300, INFINITY };
static const double no_seconds[] = { 0, -0.0, 1e-320, -1e300, -INFINITY, NAN };
#define EACH(i, array) for (unsigned i = 0; i < sizeof array / sizeof *array; i++)

static bp_lock held;
static bp_event never;
static volatile long begun, ended;

process spec deaf() { trans int ask(); };
process body deaf() { select { (0): accept ask() { treturn 1; } or terminate; } }
static process deaf nobody;

enum { SIGNED_WAYS = 8, WAYS = 11 };
process spec waiter(int way, long time, double seconds) { trans void never_called(); };
process body waiter(way, time, seconds)
{
	bp_offer offer = { bp_channel_new(), BP_INPUT, 0 };
	int none = 0;

	__atomic_add_fetch(&begun, 1, __ATOMIC_SEQ_CST);
	switch (way) {
	case 0: bp_sleep(time); break;
	case 1: assert(bp_lock_get(&held, time) == BP_TIMEOUT); break;
	case 2: assert(bp_event_wait(&never, 0, time) == BP_TIMEOUT); break;
	case 3: assert(bp_select(&offer, 1, time) == -1); break;
	case 4: delay seconds; break;
	case 5: select { accept never_called(); or delay seconds; } break;
	case 6: select { accept never_called() suchthat (none); or delay seconds; } break;
	case 7: assert((within seconds ? nobody.ask() : 7) == 7); break;
	case 8: usleep((useconds_t)time == time ? time : -1); break; /* useconds_t may have only 32 bits */
	case 9: sleep(UINT_MAX); break;
	case 10: nanosleep(&(struct timespec){ time, 999999999 }, 0); break;
	}
	__atomic_add_fetch(&ended, 1, __ATOMIC_SEQ_CST);
}

int main(void)
{
	process waiter all[WAYS * 8];
	int n = 0;

	nobody = create deaf();
	bp_lock_get(&held, 0);
	EACH(i, no_seconds)
		for (int way = 0; way < SIGNED_WAYS; way++, n++)
			create waiter(way, no_times[i % 4], no_seconds[i]);
	await(&ended, n);

	n = begun = ended = 0;
	EACH(i, long_times)
		for (int way = 0; way < WAYS; way++)
			all[n++] = create waiter(way, long_times[i], long_seconds[i % 6]);
	await(&begun, n);
	for (int i = 0; i < 20; i++) /* short waits still end, beside the long ones */
		bp_sleep(1000000);
	assert(ended == 0);
	while (n)
		c_abort(all[--n]);
}
