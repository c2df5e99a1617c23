/* What the drivers share. */
#ifndef DRIVER_H
#define DRIVER_H

#include "runtime.h"
#include <ada.h>
#include <errno.h>

/* Drivers run on SBC 0, where interrupts arrive, and before any other process there. */
#define DRIVER_SBC 0
#define DRIVER_PRIORITY __BP_MAX_PRIORITY

/* Orders memory against a device's registers, and against what the device reads and writes. */
static inline void io_fence(void)
{
	__asm__ volatile("fence iorw, iorw" : : : "memory");
}

static inline int refuse(int error)
{
	errno = error;
	return -1;
}

/* Whether the caller may read, or write, all of a buffer. */
static inline int is_buffer(const void *data, long size, int write)
{
	return __bp_call3(__BP_OP_BUS_ADDRESS, (long)data, size, write).__a0 > 0;
}

/* A driver that is started on first use. Ready when zeroed. */
struct driver {
	bp_lock lock;
	long handle;
};

/*
 * Returns the driver's process, or 0 with errno set. If there is none, or it has been killed, this takes
 * the driver's lock and has start create one, as a library task of Ada. Such a task has no parent, who would
 * wait for it in c_wait and take it along when aborted. The creating is done by a task of its own, which
 * is on the driver's SBC and outside the client's Ada blocks.
 */
static inline long running_driver(struct driver *d, long (*start)(void *))
{
	long handle = __atomic_load_n(&d->handle, __ATOMIC_ACQUIRE);

	if (handle && __cc_active(handle))
		return handle;
	defer_abort();
	bp_lock_get(&d->lock, BP_FOREVER);
	if (!d->handle || !__cc_active(d->handle)) {
		bp_task starter = bp_spawn(start, NULL, DRIVER_SBC, DRIVER_PRIORITY);
		__atomic_store_n(&d->handle, starter ? bp_join(starter) : 0, __ATOMIC_RELEASE);
	}
	handle = d->handle;
	bp_lock_release(&d->lock);
	allow_abort();
	return handle;
}

#endif
