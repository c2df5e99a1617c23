/* A message queue is freed even if a thread was cancelled while it waited there.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: flags --check=false */
#include <assert.h>
#include <fcntl.h>
#include <mqueue.h>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

enum { SIZE = 64 << 10, ROUNDS = 40 };

static mqd_t queue;
static char message[SIZE];

static void *send_to_full_queue(void *unused)
{
	mq_send(queue, message, SIZE, 0);
	return unused;
}

static void cancel_a_sender(int closes_first)
{
	pthread_t sender;
	void *result;

	queue = mq_open("/full", O_RDWR | O_CREAT | O_EXCL, 0600, &(struct mq_attr){ .mq_maxmsg = 1, .mq_msgsize = SIZE });
	assert(queue != -1 && mq_unlink("/full") == 0 && mq_send(queue, message, SIZE, 0) == 0);
	assert(pthread_create(&sender, NULL, send_to_full_queue, NULL) == 0);
	sched_yield(); /* it begins to wait, unless its time slice ends first */
	assert(pthread_cancel(sender) == 0);
	assert(!closes_first || mq_close(queue) == 0);
	assert(pthread_join(sender, &result) == 0);
	assert(closes_first || (result == PTHREAD_CANCELED && mq_close(queue) == 0));
}

int main(void)
{
	cancel_a_sender(0);
	char *heap_end = sbrk(0);

	for (int round = 0; round < ROUNDS; round++)
		cancel_a_sender(round % 2);
	assert((char *)sbrk(0) - heap_end < ROUNDS / 8 * SIZE);
}
