/* What a struct sigevent asks for: a signal, a call in a new thread, or nothing. Timers and message queues give such notices. */
#ifndef NOTICE_H
#define NOTICE_H

#include "deliver.h"
#include <pthread.h>

struct notice {
	struct sigevent event;
	bp_task asker;             /* who is preferred for a signal */
	pthread_attr_t attributes; /* of a thread */
};

/* Takes the lock of the signals. Copies an event for the calling task. Returns whether it is valid. */
int __bp_prepare_notice(struct notice *, const struct sigevent *);

/*
 * Starts the thread of a SIGEV_THREAD notice, with every signal blocked. Unless begin is null, the thread first
 * calls begin(token), and ends if that gives 0. Returns whether there was room for the thread.
 */
int __bp_start_notice(const struct notice *, int (*begin)(unsigned long), unsigned long token);

#endif
