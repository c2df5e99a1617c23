/* math, time, qsort, getenv, strtok and rand give their usual results in tasks that run at once.
 * backplane: env PATH
 * backplane: flags --slice 100us */
#include <backplane.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#ifdef __BP_UNIX__
/* glibc has one state of strtok and one result of gmtime for the whole program, and its clock counts processor time. */
static __thread char *rest;
#define strtok(text, separators) strtok_r(text, separators, &rest)
#define gmtime(time) gmtime_r(time, &(struct tm){ 0 })
#define clock() (bp_now() / (1000000000 / CLOCKS_PER_SEC))
#endif

static int ascending(const void *a, const void *b)
{
	return *(const int *)a - *(const int *)b;
}

static long use(void *arg)
{
	long me = (long)arg, good = 1;

	for (int round = 0; round < 100; round++) {
		char text[64], wanted[64];
		int numbers[50];
		time_t day = 86400 * me;

		for (int i = 0; i < 50; i++)
			numbers[i] = (i * 7 + me) % 50;
		qsort(numbers, 50, sizeof *numbers, ascending);
		strftime(text, sizeof text, "%Y,%e", gmtime(&day));
		snprintf(wanted, sizeof wanted, "%2.0f", sqrt(pow(me + 1, 2)));
		good &= numbers[17] == 17 && !strcmp(strtok(text, ","), "1970") && !strcmp(strtok(NULL, ","), wanted) &&
			!strcmp(getenv("SET_BY_MAIN"), "yes");
	}
	return good;
}

static long draw(void *arg)
{
	return rand();
}

int main(void)
{
	bp_task tasks[6];
	long good = 0;

	setenv("SET_BY_MAIN", "yes", 1);
	for (long i = 0; i < 6; i++)
		tasks[i] = bp_spawn(use, (void *)i, BP_ANY_SBC, 0);
	for (int i = 0; i < 6; i++)
		good += bp_join(tasks[i]);
	printf("%ld good\n", good);

	srand(5);
	int first = rand(), second = rand();
	srand(5);
	printf("one sequence %d\n", bp_join(bp_spawn(draw, NULL, 1, 0)) == first && rand() == second && first != second);
	srand48(1);
	printf("%ld\n", lrand48());

	clock_t before = clock();
	usleep(2000);
	printf("clocks %d %d\n", time(NULL) > 1700000000, clock() - before >= CLOCKS_PER_SEC / 500);
	printf("environment %d %d\n", getenv("PATH") != NULL, getenv("NOT SET") == NULL);
}
