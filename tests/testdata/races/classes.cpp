// CC++, and the guards of static objects; see ways.h.
#include "ways.h"
#include <ccxx.h>

typedef struct shared *S;

#define PAIR(name, before, release, acquire) \
	static void name##_first(S s) { before; write_early(s); release; write_late(s); } \
	static void name(S s) { spawn name##_first(s); acquire; read_both(s); }

static struct Room : Monitor {
	using Monitor::enter;
	using Monitor::leave;
} room;

struct Desk {
	atomic void visit() {}
};

static Desk desk, desks[2];
static sync int written, awaited;
static AChannel<int> mail;

struct Early {
	explicit Early(S s) { write_early(s); }
};

static void construct(S s)
{
	static Early once(s);
}

PAIR(monitors, room.enter(), room.leave(), await_steps(s, 1); room.enter(); room.leave())
PAIR(atomic_functions, , desk.visit(), await_steps(s, 1); desk.visit())
PAIR(two_objects, , desks[0].visit(), await_steps(s, 1); desks[1].visit())
PAIR(sync_written, , written = 1, await_steps(s, 1); s[1].steps = written - 1)
PAIR(sync_awaited, , awaited = 1, s[1].steps = awaited - 1)
PAIR(channels, , mail.nonblockingSend(1), delete mail.blockingReceive())

static void construct_first(S s)
{
	construct(s);
	write_late(s);
}

static void static_guards(S s)
{
	spawn construct_first(s);
	await_steps(s, 1);
	construct(s);
	read_both(s);
}

static void branches(S s)
{
	int squares[100];

	par {
		write_early(s);
		write_late(s);
	}
	read_early(s);
	parfor (int i = 0; i < 100; i++)
		squares[i] = i * i * s->early;
	s->early = squares[1] + squares[99];
}

static void two_branches(S s)
{
	par {
		{ write_early(s); step(s); }
		{ await_steps(s, 1); read_early(s); }
	}
}

int main(int, char **argv)
{
	chosen = argv[1];
	WAY(monitors)
	WAY(atomic_functions)
	WAY(sync_written)
	WAY(sync_awaited)
	WAY(channels)
	WAY(static_guards)
	CORRECT(branches)
	MISTAKE(two_objects)
	MISTAKE(two_branches)
}
