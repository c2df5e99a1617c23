// Seeded random scripts check the invariants of Sivilotti's paper on CC++, by its numbers.
// The actors outrank their director on its SBC, so it sees a monitor or a channel only at rest.
// backplane: sbcs 1,4
#include "parts/check.h"
#include <backplane.h>
#include <ccxx.h>

enum { SEEDS = 100, STEPS = 60, MOST = 8 * STEPS, CONDITIONS = 2 };

static unsigned seed;
#define INVARIANT(n, ...) ((__VA_ARGS__) ? (void)0 : (fprintf(stderr, "seed %u breaks invariant %d\n", seed, n), exit(1)))

static int least(int a, int b) { return a < b ? a : b; }

struct Line {
	int ids[MOST], head = 0, tail = 0;
	void push(int id) { ids[tail++] = id; }
	int pop() { return ids[head++]; }
	int size() const { return tail - head; }
};

// A monitor whose actors, once inside, do as they are told.
class Stage : Monitor {
	Condition conditions[CONDITIONS];
	bp_event ordered = {};
	int order, about;
	int entered = 0, left = 0, became_ready = 0;
	int waits[CONDITIONS] = {}, heard[CONDITIONS] = {}, asleep[CONDITIONS] = {};
	Line in_line, queued[CONDITIONS];

	void admitted(int id)
	{
		entered++;
		CHECK(in_line.size() > 0 && in_line.pop() == id); // first come, first served
	}

	void signalled(int c, bool was_heard)
	{
		INVARIANT(3, was_heard == (waits[c] > heard[c])); // all that the grammar asks of the next letter
		INVARIANT(9, queued[c].size() > 0 || !was_heard);
		INVARIANT(10, queued[c].size() == 0 || was_heard);
		if (was_heard)
			heard[c]++, became_ready++, in_line.push(queued[c].pop());
	}

public:
	enum { ARRIVE, LEAVE, WAIT, SIGNAL };
	int actors = 0;

	bool busy() const { return ((const bp_lock *)(const Monitor *)this)->__holder; }

	void act(int id)
	{
		became_ready++, in_line.push(id);
		enter();
		for (admitted(id);;) {
			bp_event_wait(&ordered, bp_event_count(&ordered), BP_FOREVER);
			int c = about;
			if (order == LEAVE)
				break;
			if (order == SIGNAL) {
				signalled(c, signal(conditions[c]));
				continue;
			}
			left++, waits[c]++, asleep[c]++, queued[c].push(id);
			wait(conditions[c]);
			asleep[c]--, admitted(id);
		}
		left++;
		leave();
	}

	void direct(int action, int condition, int priority);
};

process spec actor(Stage *stage, int id);
process body actor(stage, id) { stage->act(id); }

void Stage::direct(int action, int condition, int priority)
{
	order = action, about = condition;
	if (action == ARRIVE)
		create actor(this, actors++) priority(priority) processor(0);
	else
		bp_event_wake(&ordered);
	INVARIANT(1, entered == left || entered == left + 1);
	INVARIANT(2, entered == least(became_ready, left + 1));
	INVARIANT(4, busy() == (entered == left + 1));
	INVARIANT(5, !busy() == (entered == left));
	INVARIANT(6, entered <= became_ready);
	INVARIANT(11, busy() || entered == became_ready);
	for (int c = 0; c < CONDITIONS; c++) {
		INVARIANT(7, waits[c] - heard[c] >= 0);
		INVARIANT(8, busy() ? asleep[c] >= waits[c] - heard[c] : asleep[c] == waits[c] - heard[c]);
	}
}

void monitor_script(unsigned random)
{
	static const int actions[] = {Stage::ARRIVE, Stage::ARRIVE, Stage::LEAVE, Stage::WAIT, Stage::SIGNAL, Stage::SIGNAL};
	Stage stage;
	for (int step = 0; step < STEPS; step++)
		stage.direct(actions[rand_r(&random) % 6], rand_r(&random) % CONDITIONS, 1 + rand_r(&random) % 4);
	for (int n = stage.actors; n > 0; n--) { // each round lets one go
		stage.direct(Stage::ARRIVE, 0, 1);
		for (int c = 0; c < CONDITIONS; c++)
			stage.direct(Stage::SIGNAL, c, 0);
		stage.direct(Stage::LEAVE, 0, 0);
	}
	while (stage.busy())
		stage.direct(Stage::LEAVE, 0, 0);
	c_wait();
}

struct Post {
	AChannel<int> channel;
	int sent[MOST], received[MOST], slots[MOST]; // slots are in the order in which the receives began
	int cS = 0, cR = 0, iR = 0;
};

process spec receiver(Post *post);
process body receiver(post)
{
	int slot = post->iR++, *message = post->channel.blockingReceive();
	post->received[post->cR++] = post->slots[slot] = *message;
	delete message;
}

void channel_script(unsigned random)
{
	struct Letter { Letter *next; int *message; };
	Post p;
	process receiver receivers[STEPS];
	for (int step = 0; step < STEPS || p.cS < p.iR; step++) {
		if (int k = p.iR; step < STEPS && rand_r(&random) % 2)
			receivers[k] = create receiver(&p) priority(1 + rand_r(&random) % 4) processor(0);
		else
			p.channel.nonblockingSend(p.sent[p.cS++] = rand_r(&random));

		int empty_slots = 0, undelivered = 0;
		for (int k = 0; k < p.iR; k++) {
			empty_slots += c_active(receivers[k]);
			INVARIANT(15, c_active(receivers[k]) == (k >= p.cR));
		}
		for (Letter *l = (Letter *)((__bp_mailbox *)&p.channel)->__letters.__first; l; l = l->next)
			INVARIANT(17, *l->message == p.sent[p.cR + undelivered++]);
		INVARIANT(12, p.cR == least(p.iR, p.cS));
		INVARIANT(14, empty_slots == p.iR - p.cR);
		INVARIANT(16, undelivered == p.cS - p.cR);
		INVARIANT(18, p.cR <= p.cS);
		INVARIANT(19, empty_slots == 0 || undelivered == 0);
		for (int k = 0; k < p.cR; k++) {
			INVARIANT(13, p.received[k] == p.sent[k]);
			INVARIANT(20, p.received[k] == p.slots[k]);
			INVARIANT(21, p.sent[k] == p.slots[k]);
		}
	}
}

// Tasks on all the SBCs race through one monitor and one channel.
struct Race : Monitor {
	enum { RACERS = 6, ROUNDS = 200 };
	struct Message { int from, n; };
	AChannel<Message> channel;
	Condition turn;
	int inside = 0, waiting = 0, finished = 0;
	long sum = 0;

	void run(int id)
	{
		unsigned random = id;
		int last[RACERS] = {};
		for (int n = 1; n <= ROUNDS; n++) {
			channel.nonblockingSend({id, n});
			Message *m = channel.blockingReceive();
			INVARIANT(13, m->n > last[m->from]);
			enter();
			INVARIANT(1, ++inside == 1);
			sum += last[m->from] = m->n;
			INVARIANT(waiting ? 10 : 9, signal(turn) == waiting);
			waiting = 0;
			bp_yield();
			if (n == ROUNDS) {
				finished++;
			} else if (rand_r(&random) % 2 && finished < RACERS - 1) {
				waiting = 1, inside--;
				wait(turn);
				INVARIANT(1, ++inside == 1);
			}
			inside--;
			leave();
			delete m;
		}
	}
};

int main()
{
	for (seed = 1; seed <= SEEDS; seed++) {
		monitor_script(seed);
		channel_script(seed);
	}
	Race race;
	parfor (int id = 0; id < Race::RACERS; id++)
		race.run(id);
	CHECK(race.sum == Race::RACERS * Race::ROUNDS * (Race::ROUNDS + 1) / 2);
}

/* Its scripts look inside a monitor and a channel while only priorities keep the others out, which the checker takes for a race.
 * backplane: flags --check=false */
