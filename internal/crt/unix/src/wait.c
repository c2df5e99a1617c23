/* The C library's calls that wait for a time, for several descriptors, or for a signal. */
#include "system.h"
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <threads.h>

static bool is_valid(const struct timespec *time)
{
	return time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < SECOND;
}

/* A null time is forever. */
static long deadline_after(const struct timespec *time)
{
	return !time || time->tv_sec >= BP_FOREVER / SECOND / 2 ? BP_FOREVER : __bp_now() + time->tv_sec * SECOND + time->tv_nsec;
}

static struct timespec time_until(long deadline)
{
	long left = deadline - __bp_now();

	return timespec_of(left > 0 ? left : 0);
}

static int failure(int error)
{
	errno = error;
	return -1;
}

/* ppoll. Its mask is the whole program's while it waits. */
static int await_any(struct pollfd *fds, nfds_t count, const struct timespec *time, const sigset_t *mask, enum interruption interruption)
{
	if (!in_task())
		return syscall(SYS_ppoll, fds, count, time ? &(struct timespec){ time->tv_sec, time->tv_nsec } : NULL, mask, _NSIG / 8);
	if (time && !is_valid(time))
		return failure(EINVAL);

	unsigned long seen = __bp_signals_seen();
	long deadline = deadline_after(time);
	int saved = errno, ready;
	sigset_t before;

	if (mask)
		__bp_set_mask(SIG_SETMASK, mask, &before);
	while ((ready = syscall(SYS_poll, fds, count, 0)) == 0 || (ready < 0 && errno == EINTR)) {
		errno = saved;
		ready = 0;
		if (__bp_now() >= deadline || (ready = __bp_await(fds, count, deadline, mask ? ANY_SIGNAL : interruption, seen)) != 0)
			break;
	}
	if (mask)
		__bp_set_mask(SIG_SETMASK, &before, NULL);
	return ready;
}

/* Null for a negative number. */
#define MILLISECONDS(n) ((n) < 0 ? NULL : &(struct timespec){ (n) / 1000, (n) % 1000 * 1000000L })

STANDARD int poll(struct pollfd *fds, nfds_t count, int milliseconds)
{
	return await_any(fds, count, MILLISECONDS(milliseconds), NULL, MAIN_SIGNAL);
}

STANDARD int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *time, const sigset_t *mask)
{
	return await_any(fds, count, time, mask, MAIN_SIGNAL);
}

static int await_sets(int count, fd_set *sets[3], const struct timespec *time, const sigset_t *mask)
{
	static const short asked[3] = { POLLIN, POLLOUT, POLLPRI };
	static const short meant[3] = { POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI };
	nfds_t used = 0;

	if (count < 0)
		return failure(EINVAL);
	struct pollfd *fds = malloc((count + 1UL) * sizeof *fds);
	if (!fds)
		return -1;
	for (int fd = 0; fd < count; fd++) {
		fds[used] = (struct pollfd){ fd, 0, 0 };
		for (int s = 0; s < 3; s++)
			if (sets[s] && FD_ISSET(fd, sets[s]))
				fds[used].events |= asked[s];
		used += fds[used].events != 0;
	}
	int ready = await_any(fds, used, time, mask, MAIN_SIGNAL);
	for (nfds_t i = 0; i < used && ready > 0; i++)
		if (fds[i].revents & POLLNVAL)
			ready = failure(EBADF);
	if (ready >= 0) {
		ready = 0;
		for (nfds_t i = 0; i < used; i++)
			for (int s = 0; s < 3; s++)
				if (fds[i].events & asked[s] && fds[i].revents & meant[s])
					ready++;
				else if (sets[s])
					FD_CLR(fds[i].fd, sets[s]);
	}
	free(fds);
	return ready;
}

STANDARD int pselect(int count, fd_set *restrict in, fd_set *restrict out, fd_set *restrict urgent, const struct timespec *restrict time,
		     const sigset_t *restrict mask)
{
	return await_sets(count, (fd_set *[]){ in, out, urgent }, time, mask);
}

STANDARD int select(int count, fd_set *restrict in, fd_set *restrict out, fd_set *restrict urgent, struct timeval *restrict limit)
{
	if (!limit)
		return await_sets(count, (fd_set *[]){ in, out, urgent }, NULL, NULL);
	struct timespec time = { limit->tv_sec + limit->tv_usec / 1000000, limit->tv_usec % 1000000 * 1000 };
	long deadline = is_valid(&time) ? deadline_after(&time) : BP_FOREVER;
	int ready = await_sets(count, (fd_set *[]){ in, out, urgent }, &time, NULL);

	if (deadline != BP_FOREVER) {
		time = time_until(deadline);
		*limit = (struct timeval){ time.tv_sec, time.tv_nsec / 1000 };
	}
	return ready;
}

static int await_events(int fd, struct epoll_event *events, int most, int milliseconds, const sigset_t *mask)
{
	long deadline = deadline_after(MILLISECONDS(milliseconds));
	int ready;

	if (!in_task())
		return syscall(SYS_epoll_pwait, fd, events, most, milliseconds, mask, _NSIG / 8);
	while ((ready = syscall(SYS_epoll_pwait, fd, events, most, 0, NULL, 0)) == 0) {
		struct timespec left = time_until(deadline);

		if ((ready = await_any(&(struct pollfd){ fd, POLLIN, 0 }, 1, &left, mask, MAIN_SIGNAL)) <= 0)
			break;
	}
	return ready;
}

STANDARD int epoll_wait(int fd, struct epoll_event *events, int most, int milliseconds)
{
	return await_events(fd, events, most, milliseconds, NULL);
}

STANDARD int epoll_pwait(int fd, struct epoll_event *events, int most, int milliseconds, const sigset_t *mask)
{
	return await_events(fd, events, most, milliseconds, mask);
}

/* nanosleep. It is the kernel's own sleep, unless a signal could cut it short. */
static int sleep_for(const struct timespec *time, struct timespec *left)
{
	if (!in_task())
		return syscall(SYS_nanosleep, time, left);
	if (!is_valid(time))
		return failure(EINVAL);
	long deadline = deadline_after(time);
	if (!in_main() || !LOAD(&__bp_has_handlers)) {
		bp_sleep(deadline == BP_FOREVER ? BP_FOREVER : time->tv_sec * SECOND + time->tv_nsec);
		return 0;
	}
	if (await_any(NULL, 0, time, NULL, MAIN_SIGNAL) == 0)
		return 0;
	if (left)
		*left = time_until(deadline);
	return -1;
}

STANDARD int nanosleep(const struct timespec *time, struct timespec *left)
{
	return sleep_for(time, left);
}

STANDARD int thrd_sleep(const struct timespec *time, struct timespec *left)
{
	return sleep_for(time, left) == 0 ? 0 : errno == EINTR ? -1 : -2;
}

STANDARD int usleep(useconds_t microseconds)
{
	struct timespec time = timespec_of(microseconds * 1000L);

	return sleep_for(&time, NULL);
}

STANDARD unsigned sleep(unsigned seconds)
{
	struct timespec left = { 0 };

	sleep_for(&(struct timespec){ seconds, 0 }, &left);
	return left.tv_sec;
}

STANDARD int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
{
	struct timespec now, span = *time;
	int saved = errno, result;

	if (!in_task() || !is_valid(time) || (clock != CLOCK_MONOTONIC && clock != CLOCK_REALTIME && clock != CLOCK_BOOTTIME)) {
		result = syscall(SYS_clock_nanosleep, clock, flags, time, left);
	} else if (flags & TIMER_ABSTIME) {
		clock_gettime(clock, &now);
		span = (struct timespec){ time->tv_sec - now.tv_sec, time->tv_nsec - now.tv_nsec };
		if (span.tv_nsec < 0)
			span = (struct timespec){ span.tv_sec - 1, span.tv_nsec + SECOND };
		result = span.tv_sec < 0 ? 0 : sleep_for(&span, NULL);
	} else {
		result = sleep_for(&span, left);
	}
	result = result == 0 ? 0 : errno;
	errno = saved;
	return result;
}

STANDARD int pause(void)
{
	return await_any(NULL, 0, NULL, NULL, ANY_SIGNAL);
}

STANDARD int sigsuspend(const sigset_t *mask)
{
	return await_any(NULL, 0, NULL, mask, ANY_SIGNAL);
}

/* Linux never restarts this call, so the interrupt's handler could not hand it over. */
static int await_signal(const sigset_t *set, siginfo_t *info, const struct timespec *time)
{
	int saved = errno;
	long result = syscall(SYS_rt_sigtimedwait, set, info, in_task() ? &(struct timespec){ 0 } : time, _NSIG / 8);

	if (result >= 0 || errno != EAGAIN || !in_task())
		return result;
	errno = saved;
	result = __bp_delegate(&(struct system_call){ SYS_rt_sigtimedwait, { (long)set, (long)info, (long)time, _NSIG / 8 } });
	return result < 0 ? failure(-result) : result;
}

STANDARD int sigtimedwait(const sigset_t *restrict set, siginfo_t *restrict info, const struct timespec *restrict time)
{
	return await_signal(set, info, time);
}

STANDARD int sigwaitinfo(const sigset_t *restrict set, siginfo_t *restrict info)
{
	return await_signal(set, info, NULL);
}

STANDARD int sigwait(const sigset_t *restrict set, int *restrict signal)
{
	int result;

	while ((result = await_signal(set, NULL, NULL)) < 0)
		if (errno != EINTR)
			return errno;
	*signal = result;
	return 0;
}
