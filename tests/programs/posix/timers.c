/* Clocks, sleeps, processor time and timers.
 * backplane: board virt
 * backplane: sbcs 1,2 */
#define _GNU_SOURCE
#include "interrupt.h"
#include <semaphore.h>
#include <sys/resource.h>
#include <sys/time.h>

#define NO_CLOCK 9999

static void *sleep_for_good(void *unused)
{
	sleep(100000);
	return unused;
}

static void sleeps(void)
{
	const clockid_t clocks[] = { CLOCK_REALTIME, CLOCK_MONOTONIC };
	struct timespec time, left;

	for (int i = 0; i < 2; i++) {
		long end = read_clock(clocks[i]) + MILLISECOND;
		time = in_parts(end);
		OK(clock_nanosleep(clocks[i], TIMER_ABSTIME, &time, NULL));
		CHECK(read_clock(clocks[i]) >= end);
		OK(clock_nanosleep(clocks[i], TIMER_ABSTIME, &(struct timespec){ 0, 1 }, NULL));
		CHECK(clock_getres(clocks[i], &time) == 0 && time.tv_sec == 0 && time.tv_nsec > 0);
	}
	FAILS(clock_gettime(NO_CLOCK, &time), EINVAL);
	FAILS(clock_getres(NO_CLOCK, &time), EINVAL);
	FAILS(clock_settime(CLOCK_MONOTONIC, &time), EINVAL);
	EQUAL(clock_nanosleep(NO_CLOCK, 0, &time, NULL), EINVAL);
	EQUAL(clock_nanosleep(CLOCK_THREAD_CPUTIME_ID, 0, &time, NULL), EINVAL);
	EQUAL(clock_nanosleep(CLOCK_MONOTONIC, 0, &(struct timespec){ 0, SECOND }, NULL), EINVAL);
	FAILS(nanosleep(&(struct timespec){ -1, 0 }, NULL), EINVAL);

	/* No sleep is restarted. */
	start_interruptions(SA_RESTART);
	FAILS(nanosleep(&(struct timespec){ 100000, 0 }, &left), EINTR);
	CHECK(left.tv_sec > 0 && left.tv_sec <= 100000);
	time = in_parts(read_clock(CLOCK_MONOTONIC) + 100000 * SECOND);
	left.tv_sec = -1;
	EQUAL(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, &left), EINTR);
	EQUAL(left.tv_sec, -1);
	CHECK(sleep(100000) > 0);
	FAILS(usleep(1000000000), EINTR);
	stop_interruptions();
	check_cancellation(sleep_for_good);
}

static sem_t worked, may_end;

static void *work(void *unused)
{
	while (read_clock(CLOCK_THREAD_CPUTIME_ID) < 3 * MILLISECOND)
		;
	OK(sem_post(&worked));
	OK(sem_wait(&may_end));
	return unused;
}

static void processor_time(void)
{
	pthread_t thread;
	clockid_t of_thread, of_process;
	struct rusage usage;

	OK(clock_getcpuclockid(0, &of_process));
	EQUAL(clock_getcpuclockid(0x3fffffff / 8, &of_thread), ESRCH);
	long own = read_clock(CLOCK_THREAD_CPUTIME_ID), all = read_clock(of_process);
	OK(pthread_create(&thread, NULL, work, NULL));
	OK(pthread_getcpuclockid(thread, &of_thread));
	OK(sem_wait(&worked));
	CHECK(read_clock(of_thread) >= 3 * MILLISECOND && read_clock(CLOCK_THREAD_CPUTIME_ID) >= own);

	/* Once the thread waits, its clock stands still. */
	long before;
	do {
		before = read_clock(of_thread);
		usleep(1000);
	} while (read_clock(of_thread) != before);
	OK(sem_post(&may_end));
	OK(pthread_join(thread, NULL));
	CHECK(read_clock(CLOCK_PROCESS_CPUTIME_ID) - all >= 2 * MILLISECOND);
	OK(getrusage(RUSAGE_SELF, &usage));
	CHECK((usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1000000 + usage.ru_utime.tv_usec + usage.ru_stime.tv_usec >= 2000);
	FAILS(getrusage(99, &usage), EINVAL);

	/* A sleep is not counted. A busy host may hold up any one try. */
	clock_t ticks;
	do {
		ticks = clock();
		usleep(4000);
	} while (clock() - ticks >= CLOCKS_PER_SEC / 500);
}

static atomic_int ticks;

static void tick(int number)
{
	(void)number;
	ticks++;
}

static void alarms(void)
{
	struct itimerval value, stop = { { 0, 0 }, { 0, 0 } };

	EQUAL(alarm(100000), 0);
	CHECK(getitimer(ITIMER_REAL, &value) == 0 && value.it_value.tv_sec > 0 && value.it_value.tv_sec <= 100000);
	CHECK(alarm(0) > 0 && alarm(0) == 0);
	FAILS(setitimer(99, &stop, NULL), EINVAL);
	FAILS(setitimer(ITIMER_REAL, &(struct itimerval){ .it_value = { 0, 1000000 } }, NULL), EINVAL);

	const int kinds[][2] = { { ITIMER_REAL, SIGALRM }, { ITIMER_VIRTUAL, SIGVTALRM }, { ITIMER_PROF, SIGPROF } };
	for (int i = 0; i < 3; i++) {
		ticks = 0;
		CHECK(signal(kinds[i][1], tick) != SIG_ERR);
		OK(setitimer(kinds[i][0], &(struct itimerval){ { 0, 1000 }, { 0, 1000 } }, NULL));
		while (ticks < 2)
			;
		OK(setitimer(kinds[i][0], &stop, &value));
		CHECK(value.it_interval.tv_usec >= 1000);
	}

#ifndef __GLIBC__ /* Linux may never leave the handler */
	ticks = 0;
	OK(setitimer(ITIMER_REAL, &(struct itimerval){ { 0, 1 }, { 0, 1 } }, NULL));
	while (ticks < 5)
		;
	OK(setitimer(ITIMER_REAL, &stop, NULL));
#endif

	/* A timer goes on while its signal is ignored. */
	timer_t timer;
	handle(SIGALRM, SIG_IGN, 0);
	OK(timer_create(CLOCK_MONOTONIC, NULL, &timer));
	OK(timer_settime(timer, 0, &(struct itimerspec){ { 0, MILLISECOND }, { 0, 1 } }, NULL));
	usleep(2000);
	handle(SIGALRM, tick, 0);
	FAILS(pause(), EINTR);
	OK(timer_delete(timer));
}

static void timers_with_signals(void)
{
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_int = 17 };
	sigset_t set = set_of(SIGRTMIN);
	struct itimerspec setting;
	siginfo_t info;
	timer_t timer;

	FAILS(timer_create(NO_CLOCK, &event, &timer), EINVAL);
	FAILS(timer_create(CLOCK_REALTIME, &(struct sigevent){ .sigev_notify = SIGEV_SIGNAL, .sigev_signo = 999 }, &timer), EINVAL);
	change_mask(SIG_BLOCK, SIGRTMIN);
	OK(timer_create(CLOCK_REALTIME, &event, &timer));
	CHECK(timer_gettime(timer, &setting) == 0 && !setting.it_value.tv_sec && !setting.it_value.tv_nsec);
	FAILS(timer_settime(timer, 0, &(struct itimerspec){ .it_value = { 0, SECOND } }, NULL), EINVAL);

	long end = read_clock(CLOCK_REALTIME) + MILLISECOND;
	OK(timer_settime(timer, TIMER_ABSTIME, &(struct itimerspec){ .it_value = in_parts(end) }, NULL));
	EQUAL(sigwaitinfo(&set, &info), SIGRTMIN);
	CHECK(read_clock(CLOCK_REALTIME) >= end && info.si_code == SI_TIMER && info.si_value.sival_int == 17);
	EQUAL(timer_getoverrun(timer), 0);

	/* It began three and a half periods ago, so one signal stands for four expirations. */
	setting = (struct itimerspec){ { 10000, 0 }, in_parts(read_clock(CLOCK_REALTIME) - 35000 * SECOND) };
	OK(timer_settime(timer, TIMER_ABSTIME, &setting, NULL));
	EQUAL(sigwaitinfo(&set, &info), SIGRTMIN);
	EQUAL(timer_getoverrun(timer), 3);
	FAILS(sigtimedwait(&set, NULL, &(struct timespec){ 0, 0 }), EAGAIN);
	OK(timer_settime(timer, 0, &(struct itimerspec){ { 0, 0 }, { 0, 0 } }, &setting));
	CHECK(setting.it_interval.tv_sec == 10000 && setting.it_value.tv_sec > 0 && setting.it_value.tv_sec <= 5000);

	OK(timer_settime(timer, 0, &(struct itimerspec){ { 0, MILLISECOND }, { 0, 1 } }, NULL));
	usleep(3500);
	EQUAL(sigwaitinfo(&set, &info), SIGRTMIN);
	CHECK(timer_getoverrun(timer) >= 2);
	OK(timer_delete(timer));
	FAILS(timer_gettime(timer, &setting), EINVAL);
	FAILS(timer_delete(timer), EINVAL);

	ticks = 0;
	OK(timer_create(CLOCK_THREAD_CPUTIME_ID, NULL, &timer));
	end = read_clock(CLOCK_THREAD_CPUTIME_ID) + MILLISECOND;
	OK(timer_settime(timer, TIMER_ABSTIME, &(struct itimerspec){ .it_value = in_parts(end) }, NULL));
	while (read_clock(CLOCK_THREAD_CPUTIME_ID) < end || !ticks)
		;
	OK(timer_delete(timer));

	OK(timer_create(CLOCK_MONOTONIC, &(struct sigevent){ .sigev_notify = SIGEV_NONE }, &timer));
	OK(timer_settime(timer, 0, &(struct itimerspec){ .it_value = { 0, MILLISECOND } }, NULL));
	usleep(2000);
	CHECK(timer_gettime(timer, &setting) == 0 && !setting.it_value.tv_sec && !setting.it_value.tv_nsec);
}

static pthread_t main_thread;

static void notified(union sigval value)
{
	CHECK(!pthread_equal(pthread_self(), main_thread));
	OK(sem_post(value.sival_ptr));
}

/* It leaves a periodic timer and an alarm set, which must not keep the program from ending. */
static void timers_with_threads(void)
{
	struct sigevent event = { .sigev_notify = SIGEV_THREAD, .sigev_notify_function = notified, .sigev_value.sival_ptr = &worked };
	timer_t timer;

	main_thread = pthread_self();
	OK(timer_create(CLOCK_MONOTONIC, &event, &timer));
	OK(timer_settime(timer, 0, &(struct itimerspec){ { 0, MILLISECOND }, { 0, MILLISECOND } }, NULL));
	for (int i = 0; i < 3; i++)
		while (sem_wait(&worked) != 0)
			EQUAL(errno, EINTR);
	alarm(100000);
}

int main(void)
{
	OK(sem_init(&worked, 0, 0) || sem_init(&may_end, 0, 0));
	sleeps();
	processor_time();
	alarms();
	timers_with_signals();
	timers_with_threads();
}
