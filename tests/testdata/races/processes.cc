/* Concurrent C, Ada, channels, the micro-kernel and the kernel's own services; see ways.h. */
#include "ways.h"
#include <ada.h>
#include <channels.h>
#include <microkernel.h>

typedef struct shared *S;

static void start(long (*function)(void *), S s)
{
	bp_start((void (*)(void *))(void (*)(void))function, s, BP_ANY_SBC);
}

process spec server(S s) {
	trans int ask(int n);
	trans async tell(S which);
};

process spec replier(S s) { trans int ask(int n); };
process body replier(s) {
	accept ask(n) { write_early(s); treturn n; }
	write_late(s);
}

static void reply(S s)
{
	process replier r = create replier(s);
	r.ask(1);
	read_both(s);
}

static void timed_call(S s)
{
	process replier r = create replier(s);
	(void)(within 1000 ? r.ask(1) : 0);
	read_both(s);
}

process body server(s) {
	select {
		accept ask(n) suchthat (s->early == n) by (s->early) { read_early(s); treturn 0; }
	or	accept tell(which) { read_early(which); }
	}
	read_late(s);
	step(s);
}

process spec caller(S s, process server to, int is_async);
process body caller(s, to, is_async) {
	write_early(s);
	if (is_async)
		to.tell(s);
	else
		to.ask(1);
	write_late(s);
}

static void screened_call(S s)
{
	create caller(s, create server(s), 0);
	await_steps(s, 2);
}

static void asynchronous_call(S s)
{
	create caller(s, create server(s), 1);
	await_steps(s, 2);
}

process spec picky() { trans void ask(int n); };
process body picky() {
	select { accept ask(n) suchthat (n < 0); or terminate; }
}

static void withdrawn_calls(S s)
{
	process picky p = create picky();
	for (int i = 0; i < 5; i++)
		within 0.001 ? p.ask(i) : (void)0;
	c_abort(p);
}

process spec writer(S s, int generations);
process body writer(s, generations) {
	if (generations > 0) {
		create writer(s, generations - 1);
		return;
	}
	write_early(s);
	step(s);
	if (generations < 0)
		delay 1000;
}

static long write_only_late(void *s)
{
	write_late(s);
	return 0;
}

static void waiting_for_children(S s)
{
	start(write_only_late, s);
	create writer(s, 2);
	c_wait();
	await_steps(s, 2);
	read_both(s);
}

static void aborting(S s)
{
	process writer w = create writer(s, -1);
	await_steps(s, 1);
	c_abort(w);
	read_early(s);
}

static void polling_for_the_end(S s)
{
	for (process writer w = create writer(s, 0); c_active(w);)
		delay 0.0001;
	read_early(s);
}

/* Its slots, and so its stacks, are used many times over, and so are the heap's blocks. */
static __attribute__((noipa)) void fill(int *p) { p[0] = p[9] = 1; }

process spec transient(S s);
process body transient(s) {
	int local[10], *block = malloc(100000);
	fill(local);
	fill(block);
	free(block);
	step(s);
}

static void reuse(S s)
{
	for (int i = 0; i < 400; i++) {
		create transient(s);
		await_steps(s, i + 1);
	}
	c_wait();
}

static void long_gone(S s)
{
	create writer(s, 0);
	for (int i = 0; i < 100; i++) {
		await_steps(s, i + 1);
		create transient(s);
	}
	read_early(s);
}

process spec reader(S s);
process body reader(s) {
	read_early(s);
	step(s);
}

static long read_once(void *s)
{
	read_early(s);
	step(s);
	return 0;
}

static void thousand(S s)
{
	write_early(s);
	for (int i = 0; i < 1000; i++)
		create reader(s) priority(-1);
	c_wait();
	write_early(s);
}

static void one_reader_of_many(S s)
{
	write_early(s);
	start(read_once, s);
	await_steps(s, 1);
	for (int i = 0; i < 20; i++)
		create reader(s);
	c_wait();
	write_early(s);
}

static long write_and_return(void *s)
{
	write_early(s);
	return 0;
}

static void joining(S s)
{
	bp_join(bp_spawn(write_and_return, s, BP_ANY_SBC, 0));
	read_early(s);
}

/* Each of these defines a way, from what the first task does between its writes and what main does before its reads. */
#define PAIR(name, before, release, acquire) \
	static long name##_first(void *argument) { S s = argument; before; write_early(s); release; write_late(s); return 0; } \
	static void name(S s) { start(name##_first, s); acquire; read_both(s); }

static bp_lock lock, abandoned;
static bp_event event, counted;
static int count;
static bp_channel channel;
static medium air;
static int main_pid, sender;

PAIR(locks, bp_lock_get(&lock, BP_FOREVER), bp_lock_release(&lock), await_steps(s, 1); bp_lock_get(&lock, BP_FOREVER))
PAIR(event_wait, , bp_event_wake(&event), bp_event_wait(&event, 0, BP_FOREVER))
PAIR(event_count, , bp_event_wake(&counted), while (!bp_event_count(&counted)) bp_sleep(100000))
PAIR(semaphore, , v(&count), p(&count))
PAIR(sending, , bp_send(channel, 0), bp_receive(channel))
PAIR(receiving, , bp_receive(channel), bp_send(channel, 0))
PAIR(talking, , talk(air, 0), listen(air))
PAIR(thoth, , thoth_send(main_pid, 0), thoth_receive(&sender); thoth_reply(sender, 0))
PAIR(library_locks, , (free(malloc(8)), printf("%s", ""), fflush(stdout)), await_steps(s, 1); free(malloc(8)); printf("%s", ""); fflush(stdout))

static long die_holding(void *s)
{
	bp_lock_get(&abandoned, BP_FOREVER);
	write_early(s);
	step(s);
	return 0;
}

static void dead_holder(S s)
{
	start(die_holding, s);
	await_steps(s, 1);
	bp_lock_get(&abandoned, BP_FOREVER);
	read_early(s);
	bp_lock_release(&abandoned);
}

static void absorbing(S s)
{
	absorb(emit(write_and_return, 4096, s));
	read_early(s);
	rcall(1, write_and_return, 1, s);
	read_early(s);
}

process spec ada_task(S s);
process body ada_task(s) {
	ADA_TASK
		read_early(s);
		write_early(s);
	ADA_BEGIN
		write_late(s);
	ADA_END
}

static void activation(S s)
{
	ADA_DECLARE
		ada_new(create ada_task(s));
		write_early(s);
	ADA_BEGIN
		read_both(s);
	ADA_END
	s->late = 0;
}

static void outer_dependent(S s)
{
	create writer(s, 0);
	await_steps(s, 1);
	ADA_DECLARE
	ADA_BEGIN
	ADA_END
	read_early(s);
}

BP_RACY static int hits;

static long hit(void *s)
{
	hits++;
	write_late(s);
	return 0;
}

static void marked(S s)
{
	bp_racy(&s->late, sizeof s->late);
	start(hit, s);
	await_steps(s, 1);
	hits += s->late;
}

static struct shared last;

static void at_the_end(void)
{
	read_early(&last);
}

int main(int argc, char **argv)
{
	chosen = argv[1];
	channel = bp_channel_new();
	air = newmedium();
	main_pid = thoth_self();
	WAY(reply)
	WAY(timed_call)
	WAY(screened_call)
	WAY(asynchronous_call)
	CORRECT(withdrawn_calls)
	WAY(waiting_for_children)
	CORRECT(aborting)
	CORRECT(polling_for_the_end)
	CORRECT(reuse)
	CORRECT(thousand)
	CORRECT(joining)
	WAY(locks)
	WAY(event_wait)
	WAY(event_count)
	WAY(semaphore)
	WAY(sending)
	WAY(receiving)
	WAY(talking)
	WAY(thoth)
	CORRECT(dead_holder)
	CORRECT(absorbing)
	WAY(activation)
	CORRECT(marked)
	MISTAKE(long_gone)
	MISTAKE(one_reader_of_many)
	MISTAKE(library_locks)
	MISTAKE(outer_dependent)
	atexit(at_the_end);
	create writer(&last, 1);
}
