/* Keys, and the destructors that run when a thread ends: those of keys and of C++'s thread_local objects. */
#include "pthreads.h"
#include <stdlib.h>
#include <string.h>

/* A key's version is odd while it exists. A value counts only under the version with which it was set. */
static struct key {
	unsigned long version;
	void (*destructor)(void *);
} keys[PTHREAD_KEYS_MAX];

struct key_value {
	unsigned long version;
	void *value;
};

static __thread struct object {
	struct object *older;
	void (*destructor)(void *);
	void *address;
} *newest_object;

static unsigned long version_of(pthread_key_t key)
{
	return key < PTHREAD_KEYS_MAX ? __atomic_load_n(&keys[key].version, __ATOMIC_ACQUIRE) : 0;
}

static void *value_of(const struct thread *t, pthread_key_t key)
{
	return t && key < t->value_count && t->values[key].version == version_of(key) ? t->values[key].value : NULL;
}

/* Returns whether it called any. */
static int run_key_destructors(struct thread *t)
{
	int called = 0;

	for (pthread_key_t key = 0; key < t->value_count; key++) {
		void *value = value_of(t, key);
		void (*destructor)(void *) = __atomic_load_n(&keys[key].destructor, __ATOMIC_RELAXED);
		if (value && destructor) {
			t->values[key].value = NULL;
			destructor(value);
			called = 1;
		}
	}
	return called;
}

static void run_destructors(struct thread *t)
{
	while (newest_object) {
		struct object o = *newest_object;
		free(newest_object);
		newest_object = o.older;
		o.destructor(o.address);
	}
	for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS && run_key_destructors(t); round++)
		;
}

int __cxa_atexit(void (*)(void *), void *, void *module);
int __cxa_thread_atexit(void (*)(void *), void *, void *module);

/* Those of main are destroyed by the exit handlers. */
STANDARD int __cxa_thread_atexit(void (*destructor)(void *), void *address, void *module)
{
	if (__bp_self->__self == __bp_main_task)
		return __cxa_atexit(destructor, address, module);
	struct object *o = malloc(sizeof *o);
	if (!o)
		return -1;
	*o = (struct object){ newest_object, destructor, address };
	newest_object = o;
	__atomic_store_n(&__bp_run_destructors, run_destructors, __ATOMIC_RELAXED);
	return 0;
}

STANDARD int pthread_key_create(pthread_key_t *out, void (*destructor)(void *))
{
	__atomic_store_n(&__bp_run_destructors, run_destructors, __ATOMIC_RELAXED);
	for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
		unsigned long version = version_of(key);
		if (version % 2 == 0 && SWAP_IF(&keys[key].version, &version, version + 1)) {
			__atomic_store_n(&keys[key].destructor, destructor, __ATOMIC_RELAXED);
			*out = key;
			return 0;
		}
	}
	return EAGAIN;
}

STANDARD int pthread_key_delete(pthread_key_t key)
{
	unsigned long version = version_of(key);

	return version % 2 && SWAP_IF(&keys[key].version, &version, version + 1) ? 0 : EINVAL;
}

STANDARD void *pthread_getspecific(pthread_key_t key)
{
	return value_of(__bp_current, key);
}

/* Returns whether there was room. */
static int make_room_for(struct thread *t, pthread_key_t key)
{
	unsigned count = (key | 15) + 1;

	defer_abort(); /* or the record could be left with memory that is free */
	struct key_value *values = realloc(t->values, count * sizeof *values);
	if (values) {
		memset(values + t->value_count, 0, (count - t->value_count) * sizeof *values);
		t->values = values;
		t->value_count = count;
	}
	allow_abort();
	return values != NULL;
}

STANDARD int pthread_setspecific(pthread_key_t key, const void *value)
{
	struct thread *t = this_thread();
	unsigned long version = version_of(key);

	if (version % 2 == 0)
		return EINVAL;
	if (key >= t->value_count && !make_room_for(t, key))
		return ENOMEM;
	t->values[key] = (struct key_value){ version, (void *)value };
	return 0;
}
