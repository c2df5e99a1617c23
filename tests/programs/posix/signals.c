/* Signal actions, masks, delivery to threads, and the waits for signals.
 * backplane: board virt
 * backplane: sbcs 1,2 */
#define _GNU_SOURCE
#include "interrupt.h"
#include <setjmp.h>
#include <string.h>

static atomic_int calls;
static siginfo_t seen[8];
static sigset_t mask_in_handler;
static pthread_t handled_by;

static void record(int number, siginfo_t *info, void *context)
{
	CHECK(number == info->si_signo && context);
	OK(pthread_sigmask(SIG_BLOCK, NULL, &mask_in_handler));
	handled_by = pthread_self();
	seen[calls % 8] = *info;
	calls++;
}

static void count(int number)
{
	(void)number;
	calls++;
}

static void record_with(int number, int flags, sigset_t mask)
{
	OK(sigaction(number, &(struct sigaction){ .sa_sigaction = record, .sa_flags = SA_SIGINFO | flags, .sa_mask = mask }, NULL));
	calls = 0;
}

static int is_blocked(int number)
{
	sigset_t set;

	OK(sigprocmask(SIG_BLOCK, NULL, &set));
	return sigismember(&set, number);
}

static int is_pending(int number)
{
	sigset_t set;

	OK(sigpending(&set));
	return sigismember(&set, number);
}

static void sets_and_errors(void)
{
	sigset_t set, old;

	OK(sigfillset(&set));
	CHECK(sigismember(&set, SIGRTMAX) == 1 && sigdelset(&set, SIGRTMAX) == 0 && sigismember(&set, SIGRTMAX) == 0);
	FAILS(sigaddset(&set, -1), EINVAL);
	FAILS(sigdelset(&set, NSIG), EINVAL);
	FAILS(sigismember(&set, 1000), EINVAL);
	FAILS(sigprocmask(99, &set, NULL), EINVAL);
	EQUAL(pthread_sigmask(99, &set, NULL), EINVAL);
	OK(sigprocmask(99, NULL, &old));
	OK(sigprocmask(SIG_SETMASK, &set, &old));
	CHECK(is_blocked(SIGTERM) && !is_blocked(SIGKILL) && !is_blocked(SIGSTOP));
	OK(sigprocmask(SIG_SETMASK, &old, NULL));

	struct sigaction action = { .sa_handler = count };
	FAILS(sigaction(SIGKILL, &action, NULL), EINVAL);
	FAILS(sigaction(0, &action, NULL), EINVAL);
	FAILS(signal(SIGSTOP, SIG_IGN), EINVAL);
	OK(sigaction(SIGKILL, NULL, &action));
	OK(kill(getpid(), 0));
	FAILS(kill(getpid(), NSIG), EINVAL);
	FAILS(kill(0x7fffffff, 0), ESRCH);
	FAILS(sigqueue(0x7fffffff, 0, (union sigval){ 0 }), ESRCH);
	EQUAL(pthread_kill(pthread_self(), -1), EINVAL);
	OK(pthread_kill(pthread_self(), 0));
	OK(raise(SIGCHLD) || raise(SIGURG) || raise(SIGWINCH) || raise(SIGCONT));
}

static void actions(void)
{
	struct sigaction old;

	record_with(SIGUSR1, 0, set_of(SIGTERM));
	OK(kill(getpid(), SIGUSR1));
	CHECK(calls == 1 && seen[0].si_code == SI_USER && seen[0].si_pid == getpid());
	CHECK(sigismember(&mask_in_handler, SIGUSR1) && sigismember(&mask_in_handler, SIGTERM) && !is_blocked(SIGUSR1) && !is_blocked(SIGTERM));
	OK(sigaction(SIGUSR1, NULL, &old));
	CHECK(old.sa_sigaction == record && (old.sa_flags & SA_SIGINFO) && sigismember(&old.sa_mask, SIGTERM));

	record_with(SIGUSR1, SA_NODEFER | SA_RESETHAND, set_of(SIGTERM));
	OK(raise(SIGUSR1));
	CHECK(calls == 1 && !sigismember(&mask_in_handler, SIGUSR1));
	CHECK(signal(SIGUSR1, count) == SIG_DFL);
	OK(raise(SIGUSR1) || raise(SIGUSR1));
	CHECK(calls == 3 && signal(SIGUSR1, count) == count);
}

static void pending_signals(void)
{
	calls = 0;
	change_mask(SIG_BLOCK, SIGUSR1);
	OK(raise(SIGUSR1) || raise(SIGUSR1));
	CHECK(calls == 0 && is_pending(SIGUSR1));
	change_mask(SIG_UNBLOCK, SIGUSR1);
	CHECK(calls == 1 && !is_pending(SIGUSR1));

	change_mask(SIG_BLOCK, SIGUSR1);
	OK(raise(SIGUSR1) || kill(getpid(), SIGUSR1));
	handle(SIGUSR1, SIG_IGN, 0);
	CHECK(!is_pending(SIGUSR1));
	change_mask(SIG_UNBLOCK, SIGUSR1);

	/* Real-time signals are queued, and come lowest first and then in order. */
	sigset_t both = set_of(SIGRTMIN);
	OK(sigaddset(&both, SIGRTMAX));
	record_with(SIGRTMIN, 0, both);
	record_with(SIGRTMAX, 0, both);
	OK(sigprocmask(SIG_BLOCK, &both, NULL));
	for (int i = 0; i < 4; i++)
		OK(sigqueue(getpid(), i % 2 ? SIGRTMIN : SIGRTMAX, (union sigval){ .sival_int = i }));
	OK(sigprocmask(SIG_UNBLOCK, &both, NULL));
	EQUAL(calls, 4);
	for (int i = 0; i < 4; i++)
		CHECK(seen[i].si_code == SI_QUEUE && seen[i].si_value.sival_int == "1302"[i] - '0');
}

static void *send_to_process(void *number)
{
	CHECK(is_blocked((long)number));
	OK(kill(getpid(), (long)number));
	return NULL;
}

static void *accept_one(void *unused)
{
	sigset_t set = set_of(SIGRTMIN);
	int number;

	OK(sigwait(&set, &number));
	EQUAL(number, SIGRTMIN);
	return unused;
}

static void waits(void)
{
	sigset_t set = set_of(SIGUSR1), none;
	siginfo_t info;
	pthread_t threads[3];

	record_with(SIGUSR1, SA_RESTART, set);
	change_mask(SIG_BLOCK, SIGUSR1);
	OK(sigemptyset(&none));
	OK(pthread_create(threads, NULL, send_to_process, (void *)SIGUSR1));
	FAILS(sigsuspend(&none), EINTR);
	CHECK(calls == 1 && is_blocked(SIGUSR1));
	OK(pthread_join(threads[0], NULL));

	OK(pthread_create(threads, NULL, send_to_process, (void *)SIGUSR1));
	EQUAL(sigwaitinfo(&set, &info), SIGUSR1);
	CHECK(calls == 1 && info.si_code == SI_USER && !is_pending(SIGUSR1));
	OK(pthread_join(threads[0], NULL));

	long before = read_clock(CLOCK_MONOTONIC);
	FAILS(sigtimedwait(&set, NULL, &(struct timespec){ 0, 0 }), EAGAIN);
	FAILS(sigtimedwait(&set, NULL, &(struct timespec){ 0, MILLISECOND }), EAGAIN);
	CHECK(read_clock(CLOCK_MONOTONIC) - before >= MILLISECOND);
	FAILS(sigtimedwait(&set, NULL, &(struct timespec){ 0, SECOND }), EINVAL);

	start_interruptions(SA_RESTART);
	FAILS(pause(), EINTR);
	FAILS(sigwaitinfo(&set, NULL), EINTR);
	stop_interruptions();
	change_mask(SIG_UNBLOCK, SIGUSR1);

	change_mask(SIG_BLOCK, SIGRTMIN);
	for (int i = 0; i < 3; i++)
		OK(pthread_create(&threads[i], NULL, accept_one, NULL));
	usleep(1000);
	for (int i = 0; i < 3; i++)
		OK(kill(getpid(), SIGRTMIN));
	for (int i = 0; i < 3; i++)
		OK(pthread_join(threads[i], NULL));
	check_cancellation(accept_one);
}

static void *pause_for_good(void *unused)
{
	pause();
	return unused;
}

static void *spin_until_handled(void *unused)
{
	double sum = 0;
	long turns = 0;

	for (errno = EDOM; !calls; turns++)
		sum += 0.5;
	CHECK(sum == turns / 2.0 && errno == EDOM);
	return unused;
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void *take_mutex(void *unused)
{
	OK(pthread_mutex_lock(&mutex));
	OK(pthread_mutex_unlock(&mutex));
	return unused;
}

static void await_handler_in(pthread_t thread)
{
	while (!calls)
		usleep(100);
	CHECK(pthread_equal(handled_by, thread));
}

static void other_threads(void)
{
	pthread_t thread;

	record_with(SIGUSR1, 0, set_of(SIGUSR1));
	OK(pthread_create(&thread, NULL, spin_until_handled, NULL));
	usleep(1000);
	OK(pthread_kill(thread, SIGUSR1));
	await_handler_in(thread);
	OK(pthread_join(thread, NULL));

	/* A signal for the process finds the one thread that has not blocked it, even in a wait for a mutex. */
	calls = 0;
	OK(pthread_mutex_lock(&mutex));
	OK(pthread_create(&thread, NULL, take_mutex, NULL));
	change_mask(SIG_BLOCK, SIGUSR1);
	usleep(1000);
	OK(kill(getpid(), SIGUSR1));
	await_handler_in(thread);
	OK(pthread_mutex_unlock(&mutex));
	OK(pthread_join(thread, NULL));
	change_mask(SIG_UNBLOCK, SIGUSR1);
	check_cancellation(pause_for_good);
}

static sigjmp_buf place;
static atomic_int round_begun;

static void jump(int number)
{
	siglongjmp(place, number);
}

/* Is left by a jump while it spins, sleeps, and waits for a signal. */
static void *jumper(void *unused)
{
	sigset_t never = set_of(SIGRTMIN);

	for (volatile int round = 1; round <= 4; round++) {
		if (sigsetjmp(place, 1) == SIGUSR1) {
			CHECK(!is_blocked(SIGUSR1));
			continue;
		}
		for (round_begun = round;;)
			if (round == 2)
				sleep(1000);
			else if (round == 3)
				sigwaitinfo(&never, NULL);
	}
	return unused;
}

static void jumps(void)
{
	pthread_t thread;

	handle(SIGUSR1, jump, 0);
	OK(pthread_create(&thread, NULL, jumper, NULL));
	for (int round = 1; round <= 4; round++) {
		do
			usleep(500);
		while (round_begun != round);
		OK(pthread_kill(thread, SIGUSR1));
	}
	OK(pthread_join(thread, NULL));

	if (!sigsetjmp(place, 0))
		raise(SIGUSR1);
	CHECK(is_blocked(SIGUSR1));
	change_mask(SIG_UNBLOCK, SIGUSR1);
}

static char other_stack[1 << 16];

static void check_stack(int number)
{
	stack_t stack;

	CHECK((size_t)((char *)&stack - other_stack) < sizeof other_stack);
	CHECK(sigaltstack(NULL, &stack) == 0 && stack.ss_flags == SS_ONSTACK);
	FAILS(sigaltstack(&(stack_t){ .ss_flags = SS_DISABLE }, NULL), EPERM);
	calls = number;
}

static void alternate_stack(void)
{
	stack_t old;

	FAILS(sigaltstack(&(stack_t){ .ss_sp = other_stack, .ss_size = 1 }, NULL), ENOMEM);
	OK(sigaltstack(&(stack_t){ .ss_sp = other_stack, .ss_size = sizeof other_stack }, &old));
	EQUAL(old.ss_flags, SS_DISABLE);
	handle(SIGUSR1, check_stack, SA_ONSTACK);
	OK(raise(SIGUSR1));
	EQUAL(calls, SIGUSR1);
}

int main(void)
{
	sets_and_errors();
	actions();
	pending_signals();
	waits();
	other_threads();
	jumps();
	alternate_stack();
}
