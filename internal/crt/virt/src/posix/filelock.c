/* Locks on files: fcntl's, lockf and flock. They are the host's own, so they hold against other runs and other programs. */
#define _GNU_SOURCE
#include "descriptor.h"
#include "filelock.h"
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* The host never waits for a lock, so a task that must asks again after this many nanoseconds. */
#define RETRY_PERIOD 5000000L

/* Closing any descriptor of a file drops the program's record locks on it, even if the host's descriptor stays open. */
static void drop_record_locks(struct open_file *f)
{
	int saved = errno;

	if (!f->pipe && !is_console(f) && __atomic_load_n(&f->references, __ATOMIC_RELAXED) > 1)
		__bp_host(__BP_HOST_LOCK, f->host, (long)&(struct __bp_file_lock){ .__type = __BP_LOCK_NONE }, 0);
	errno = saved;
}

/* The caller holds alerts. */
static int ask_until_granted(int fd, struct __bp_file_lock *lock, int waits)
{
	char text[64];
	struct wait w = { .flags = CANCELLATION_POINT | INTERRUPTIBLE, .state = "filelock", .text = text };
	int saved = errno;

	while (__bp_host_on(fd, EINVAL, __BP_HOST_LOCK, (long)lock, 0, 0) < 0) {
		if (errno != EAGAIN || !waits)
			return -1;
		errno = saved;
		append_descriptor(stpcpy(text, "waits for a lock on the file of descriptor "), fd);
		w.deadline = bp_now() + RETRY_PERIOD;
		if (await_deadline(&w) == WAIT_INTERRUPTED)
			return failure(EINTR);
	}
	return 0;
}

static int ask(int fd, struct __bp_file_lock *lock, int waits)
{
	if (waits)
		test_cancel();
	if (lock->__flags == 0)
		__atomic_store_n(&__bp_drop_record_locks, drop_record_locks, __ATOMIC_RELAXED);
	hold_alerts();
	int result = ask_until_granted(fd, lock, waits);
	release_alerts();
	return result;
}

enum { NO_TYPE = -1 }; /* the host refuses it */

int __bp_lock_record(int fd, int command, struct flock *record)
{
	static const short types[] = { [__BP_LOCK_NONE] = F_UNLCK, [__BP_LOCK_SHARED] = F_RDLCK, [__BP_LOCK_EXCLUSIVE] = F_WRLCK };
	int tests = command == F_GETLK || command == F_OFD_GETLK, of_open_file = command >= F_OFD_GETLK;
	struct __bp_file_lock lock = {
		(tests ? __BP_LOCK_TEST : 0) | (of_open_file ? __BP_LOCK_OF_OPEN_FILE : 0), NO_TYPE, record->l_whence, record->l_start, record->l_len,
	};

	for (size_t type = 0; type < sizeof types / sizeof *types; type++)
		if (types[type] == record->l_type)
			lock.__type = type;
	if (ask(fd, &lock, command == F_SETLKW || command == F_OFD_SETLKW) < 0)
		return -1;
	if (tests && (record->l_type = types[lock.__type]) != F_UNLCK) /* the holder is no process that the program could name */
		*record = (struct flock){ record->l_type, lock.__whence, lock.__start, lock.__length, .l_pid = -1 };
	return 0;
}

STANDARD int lockf(int fd, int command, off_t length)
{
	struct flock record = { .l_type = command == F_ULOCK ? F_UNLCK : F_WRLCK, .l_whence = SEEK_CUR, .l_len = length };

	switch (command) {
	case F_LOCK:
		return __bp_lock_record(fd, F_SETLKW, &record);
	case F_TLOCK:
	case F_ULOCK:
		return __bp_lock_record(fd, F_SETLK, &record);
	case F_TEST:
		return __bp_lock_record(fd, F_GETLK, &record) < 0 ? -1 : record.l_type == F_UNLCK ? 0 : failure(EACCES);
	}
	return failure(EINVAL);
}

STANDARD int flock(int fd, int operation)
{
	int kind = operation & ~LOCK_NB;
	struct __bp_file_lock lock = {
		.__flags = __BP_LOCK_WHOLE_FILE,
		.__type = kind == LOCK_SH ? __BP_LOCK_SHARED : kind == LOCK_EX ? __BP_LOCK_EXCLUSIVE : kind == LOCK_UN ? __BP_LOCK_NONE : NO_TYPE,
	};

	return ask(fd, &lock, !(operation & LOCK_NB));
}
