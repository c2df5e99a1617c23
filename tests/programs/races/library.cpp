/* A task is killed inside the C library, which must go on working for the others.
 * backplane: flags --slice 100us
 * backplane: stdin "1 2 3 4 5 6 7 8 9\n"
 * backplane: stderr \A(<0123456789>)*\z */
#include "parts/race.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static FILE *shared, *reopened;
static volatile long built, handlers, registered;

struct slow {
	long value;
	slow(long round) { dawdle(round, 0); value = 42; built = built + 1; }
};

template <int n> static void use_static(long round)
{
	if constexpr (n > 0)
		if (round / 10 % 16 != n)
			return use_static<n - 1>(round);
	static slow object(round);
	assert(object.value == 42);
}

static void use(long round, long step)
{
	char text[40];
	int n;

	switch (round % 10) {
	case 0: free(realloc(calloc(step % 999, 9), step % 77 + 1)); break;
	case 1: assert(fprintf(stderr, "<%s%d>", "0", 123456789) == 12); dawdle(step, 0); break;
	case 2: assert(fprintf(shared, "<%s%d>", "0", 123456789) == 12 && (step % 9 || fflush(nullptr) == 0)); break;
	case 3: {
		FILE *f = fopen("own", "w");
		assert(f && fprintf(f, "%ld", step) > 0 && fclose(f) == 0);
		break;
	}
	case 4:
		n = fileno(reopened);
		assert(n > 2 && freopen("again", "w", reopened) && fileno(reopened) == n && fputs("text", reopened) >= 0);
		break;
	case 5: n = 1, scanf("%d", &n); assert(n >= 1 && n <= 9); break;
	case 6:
		snprintf(text, sizeof text, "%0*d", int(step % 30 + 1), 0);
		assert(setenv("NAME", text, 1) == 0 && *getenv("NAME") == '0' && (step % 2 || unsetenv("NAME") == 0));
		break;
	case 7: {
		time_t noon = 12 * 3600;
		assert(setenv("TZ", step % 2 ? "AAA-1" : "BBBB-2", 1) == 0);
		tzset();
		assert(localtime(&noon)->tm_hour == (step % 2 ? 13 : 14));
		break;
	}
	case 8:
		assert(atexit([] { handlers = handlers + 1; }) == 0);
		registered = registered + 1;
		break;
	case 9: use_static<15>(round); break;
	}
}

BP_RACY static volatile long started;

static long victim(void *round)
{
	started = 1;
	for (long step = 0;; step++)
		use((long)round, step);
}

int main()
{
	atexit([] { assert(handlers >= registered && handlers <= registered + ROUNDS); });
	shared = fopen("shared", "w+"), reopened = fopen("again", "w");
	for (long round = 0; round < 3 * ROUNDS; round++) {
		started = 0;
		bp_task task = bp_spawn(victim, (void *)round, round / 10, 0);
		await(&started, 1);
		dawdle(round, 1);
		bp_kill(task);
		assert(bp_join(task) == -1);
		use(round, 0), use(round, 1);
	}
	char record[12];
	rewind(shared);
	for (size_t n; (n = fread(record, 1, sizeof record, shared));)
		assert(n == sizeof record && memcmp(record, "<0123456789>", n) == 0);
	assert(built >= 16 && fclose(shared) == 0 && fclose(reopened) == 0);
}
