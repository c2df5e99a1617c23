/* Message queues: order, limits, waits and notification.
 * backplane: board virt
 * backplane: sbcs 1,2 */
#include "interrupt.h"
#include <fcntl.h>
#include <limits.h>
#include <mqueue.h>
#include <semaphore.h>
#include <string.h>

enum { ROOM = 4, SIZE = 16, THREADS = 2, ROUNDS = 100 };

static mqd_t queue, reader, writer;

static long messages(void)
{
	struct mq_attr attributes;

	OK(mq_getattr(queue, &attributes));
	CHECK(attributes.mq_maxmsg == ROOM && attributes.mq_msgsize == SIZE);
	return attributes.mq_curmsgs;
}

static void expect(const char *text, unsigned priority)
{
	char buffer[SIZE];
	unsigned got;

	EQUAL(mq_receive(queue, buffer, SIZE, &got), strlen(text));
	CHECK(memcmp(buffer, text, strlen(text)) == 0 && got == priority);
}

/* The name is removed before any check that could end the program. */
static void open_all(void)
{
	struct mq_attr attributes = { .mq_maxmsg = ROOM, .mq_msgsize = SIZE };
	char name[64];

	snprintf(name, sizeof name, "/backplane-test-%d-%ld", (int)getpid(), read_clock(CLOCK_REALTIME));
	FAILS(mq_open(name, O_RDWR), ENOENT);
	FAILS(mq_open(name, O_RDWR | O_CREAT, 0600, &(struct mq_attr){ .mq_maxmsg = 0, .mq_msgsize = 1 }), EINVAL);
	queue = mq_open(name, O_RDWR | O_CREAT | O_EXCL, 0600, &attributes);
	reader = mq_open(name, O_RDONLY | O_NONBLOCK);
	writer = mq_open(name, O_WRONLY | O_NONBLOCK | O_CREAT, 0600, NULL);
	int exists = mq_open(name, O_RDWR | O_CREAT | O_EXCL, 0600, NULL) == -1 && errno == EEXIST;
	OK(mq_unlink(name));
	CHECK(queue != -1 && reader != -1 && writer != -1 && exists);
	FAILS(mq_unlink(name), ENOENT);
}

static void order_and_limits(void)
{
	char buffer[SIZE + 1] = "";
	struct mq_attr old;

	FAILS(mq_receive(reader, buffer, SIZE, NULL), EAGAIN);
	FAILS(mq_receive(writer, buffer, SIZE, NULL), EBADF);
	FAILS(mq_receive(reader, buffer, SIZE - 1, NULL), EMSGSIZE);
	FAILS(mq_send(reader, "", 0, 0), EBADF);
	FAILS(mq_send(writer, buffer, SIZE + 1, 0), EMSGSIZE);
	FAILS(mq_send(writer, "", 0, MQ_PRIO_MAX), EINVAL);
	long end = read_clock(CLOCK_REALTIME) + MILLISECOND;
	struct timespec limit = in_parts(end);
	FAILS(mq_timedreceive(queue, buffer, SIZE, NULL, &limit), ETIMEDOUT);
	CHECK(read_clock(CLOCK_REALTIME) >= end);
	FAILS(mq_timedreceive(queue, buffer, SIZE, NULL, &(struct timespec){ 0, SECOND }), EINVAL);

	OK(mq_send(writer, "low", 3, 0) || mq_send(writer, "first", 5, 5) || mq_send(writer, "", 0, MQ_PRIO_MAX - 1));
	OK(mq_timedsend(queue, "second", 6, 5, &limit));
	EQUAL(messages(), ROOM);
	FAILS(mq_send(writer, "", 0, 0), EAGAIN);
	FAILS(mq_timedsend(queue, "", 0, 0, &limit), ETIMEDOUT);
	OK(mq_setattr(writer, &(struct mq_attr){ .mq_flags = 0, .mq_maxmsg = 99 }, &old));
	EQUAL(old.mq_flags, O_NONBLOCK);
	start_interruptions(0);
	FAILS(mq_send(writer, "", 0, 0), EINTR);
	expect("", MQ_PRIO_MAX - 1);
	expect("first", 5);
	expect("second", 5);
	expect("low", 0);
	FAILS(mq_receive(queue, buffer, SIZE, NULL), EINTR);
	stop_interruptions();
}

static void *produce(void *unused)
{
	for (int i = 1; i <= ROUNDS; i++)
		OK(mq_send(queue, (char *)&i, sizeof i, 0));
	return unused;
}

static void *consume(void *unused)
{
	static atomic_int sum, done;
	int numbers[SIZE / sizeof(int)];

	for (int i = 0; i < ROUNDS; i++) {
		EQUAL(mq_receive(queue, (char *)numbers, SIZE, NULL), sizeof(int));
		sum += numbers[0];
	}
	if (++done == THREADS)
		EQUAL(sum, THREADS * ROUNDS * (ROUNDS + 1) / 2);
	return unused;
}

static void waits(void)
{
	pthread_t threads[2 * THREADS];

	for (int i = 0; i < 2 * THREADS; i++)
		OK(pthread_create(&threads[i], NULL, i % 2 ? produce : consume, NULL));
	for (int i = 0; i < 2 * THREADS; i++)
		OK(pthread_join(threads[i], NULL));
	check_cancellation(consume);
}

static void notified(union sigval value)
{
	OK(sem_post(value.sival_ptr));
}

static void notification(void)
{
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1, .sigev_value.sival_int = 7 };
	sigset_t set = set_of(SIGUSR1);
	siginfo_t info;
	static sem_t done;

	change_mask(SIG_BLOCK, SIGUSR1);
	FAILS(mq_notify(queue, &(struct sigevent){ .sigev_notify = 99 }), EINVAL);
	OK(mq_notify(queue, &event));
	FAILS(mq_notify(reader, &event), EBUSY);
	OK(mq_send(queue, "a", 1, 0));
	EQUAL(sigwaitinfo(&set, &info), SIGUSR1);
	CHECK(info.si_code == SI_MESGQ && info.si_value.sival_int == 7);

	/* Notice is given once, and only when the queue was empty. */
	OK(mq_notify(queue, &event) || mq_send(queue, "b", 1, 0));
	FAILS(sigtimedwait(&set, NULL, &(struct timespec){ 0, 0 }), EAGAIN);
	expect("a", 0);
	expect("b", 0);
	OK(mq_notify(queue, NULL) || mq_notify(reader, &event) || mq_close(reader));
	FAILS(mq_close(reader), EBADF);

	OK(sem_init(&done, 0, 0));
	OK(mq_notify(queue, &(struct sigevent){ .sigev_notify = SIGEV_THREAD, .sigev_notify_function = notified, .sigev_value.sival_ptr = &done }));
	OK(mq_send(queue, "c", 1, 0) || sem_wait(&done));
	expect("c", 0);
	OK(mq_close(queue) || mq_close(writer));
}

int main(void)
{
	open_all();
	order_and_limits();
	waits();
	notification();
}
