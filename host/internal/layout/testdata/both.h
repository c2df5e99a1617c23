/* What C and C++ have in common. Each includes this with a LANGUAGE of its own, which begins the names. */
#include "expect.h"
#include <ada.h>
#include <channels.h>

#define S PASTE(LANGUAGE, _server)
#define BASE PASTE(LANGUAGE, _base)
#define HEIR PASTE(LANGUAGE, _heir)
#define MIXED PASTE(LANGUAGE, _mixed)
#define SMALL PASTE(LANGUAGE, _small)
#define LARGE PASTE(LANGUAGE, _large)

process spec BASE(long n) { trans int put(char *s); };
process spec HEIR is new BASE;

typedef process anytype any;
typedef const process anytype constant_any;
typedef const process HEIR constant_server;
typedef any pair[2];
typedef bp_channel line;

/* All of this may go to another machine. */
struct portable {
	process BASE one, many[3];
	const process anytype a;
	volatile any b[2];
	constant_any c, d[2];
	constant_server e[2];
	const pair f;
	__typeof__(c_mypid()) g;
	trans int (*transaction)(char *);
	void (*functions[2])(void *);
	bp_task task;
	unsigned bits : 3;
};

struct node { int value; struct node *next; };
struct row { long id; const char *name; };
struct shelf { char *few[2]; long pad; };
struct drawer { char *many[50]; long pad; };
struct table {
	struct row rows[1000];
	void *grid[30][40];
	struct shelf shelves[100];
	struct drawer drawers[2];
};
struct __attribute__((packed)) tight { char c; void *p; };
struct variant { int tag; union { long n; char *s; }; };
struct guarded { long n; bp_lock locks[4]; bp_event event; };

process spec S(int n, char *name, process anytype parent) {
	trans constant_any portable(struct portable p, const process anytype a, constant_any b, constant_server c, process S self, void f(int), trans void (*t)(void));
	trans char *pointers(char c, void *v, struct node p, int array[3], const int *, struct node);
	trans async arrays(struct table t);
	trans struct node odd(char c, struct tight t, struct variant v);
	trans bp_channel local(const bp_channel c, line l, bp_offer o, ada_master m, struct guarded g);
	trans short nothing(void);
};

/* The blocks, written out. */
struct start { int n; char *name; any parent; };
struct pointers { char *result; char c; void *v; struct node p; int *array; const int *fifth; struct node sixth; };
struct odd { struct node result; char c; struct tight t; struct variant v; };
struct local { bp_channel result, c, l; bp_offer o; ada_master m; struct guarded g; };
struct put { int result; char *s; };

int MIXED(double x, int n, char *s, float y, bp_channel c, process anytype a, void (*f)(void), void *v) { return x + n + *s + y + c + !a + !f + !v; }
struct point { float x, y; };
int SMALL(struct point at, struct row r, char *s) { return at.x + r.id + *s; }
int LARGE(long n, struct shelf s) { return n + s.pad; }
int PASTE(LANGUAGE, _plain)(int n, double x, process S p) { return n + x + !p; }

#define COMMON \
	CREATE(S), \
	WORD(S, START, offsetof(struct start, name), ADDRESS, "parameter name is a pointer"), \
	CALL(S, 0, "portable", sizeof(any)), \
	CALL(S, 1, "pointers", sizeof(char *)), \
	WORD(S, 1, 0, ADDRESS, "the result is a pointer"), \
	WORD(S, 1, offsetof(struct pointers, v), ADDRESS, "parameter v is a pointer"), \
	WORD(S, 1, offsetof(struct pointers, p.next), ADDRESS, "parameter p.next is a pointer"), \
	WORD(S, 1, offsetof(struct pointers, array), ADDRESS, "parameter array is a pointer"), \
	WORD(S, 1, offsetof(struct pointers, fifth), ADDRESS, "parameter 5 is a pointer"), \
	WORD(S, 1, offsetof(struct pointers, sixth.next), ADDRESS, "member next of parameter 6 is a pointer"), \
	CALL(S, 2, "arrays", 0), \
	WORDS(TYPE(S), 2, offsetof(struct table, rows[0].name), 1000, sizeof(struct row), ADDRESS, "parameter t.rows[i].name is a pointer"), \
	WORDS(TYPE(S), 2, offsetof(struct table, grid), 30 * 40, sizeof(void *), ADDRESS, "parameter t.grid[i][j] is a pointer"), \
	WORDS(TYPE(S), 2, offsetof(struct table, shelves[0].few[0]), 100, sizeof(struct shelf), ADDRESS, "parameter t.shelves[i].few[j] is a pointer"), \
	WORDS(TYPE(S), 2, offsetof(struct table, shelves[0].few[1]), 100, sizeof(struct shelf), ADDRESS, "parameter t.shelves[i].few[j] is a pointer"), \
	WORDS(TYPE(S), 2, offsetof(struct table, drawers[0].many), 50, sizeof(char *), ADDRESS, "parameter t.drawers[i].many[j] is a pointer"), \
	WORDS(TYPE(S), 2, offsetof(struct table, drawers[1].many), 50, sizeof(char *), ADDRESS, "parameter t.drawers[i].many[j] is a pointer"), \
	CALL(S, 3, "odd", sizeof(struct node)), \
	WORD(S, 3, offsetof(struct odd, result.next), ADDRESS, "member next of the result is a pointer"), \
	WORD(S, 3, offsetof(struct odd, t.p), ADDRESS, "parameter t.p is a pointer"), \
	WORD(S, 3, offsetof(struct odd, v.s), ADDRESS, "parameter v.s is a pointer"), \
	CALL(S, 4, "local", sizeof(bp_channel)), \
	WORD(S, 4, 0, NONZERO, "the result is a channel"), \
	WORD(S, 4, offsetof(struct local, c), NONZERO, "parameter c is a channel"), \
	WORD(S, 4, offsetof(struct local, l), NONZERO, "parameter l is a channel"), \
	WORD(S, 4, offsetof(struct local, o.channel), NONZERO, "parameter o.channel is a channel"), \
	WORD(S, 4, offsetof(struct local, m), NONZERO, "parameter m is an Ada master"), \
	WORD(S, 4, offsetof(struct local, g.locks), ALWAYS, "parameter g.locks[i] is a lock"), \
	WORD(S, 4, offsetof(struct local, g.event), ALWAYS, "parameter g.event is an event"), \
	CALL(S, 5, "nothing", sizeof(short)), \
	CREATE(BASE), \
	CALL(BASE, 0, "put", sizeof(int)), \
	WORD(BASE, 0, offsetof(struct put, s), ADDRESS, "parameter s is a pointer"), \
	CREATE(HEIR), \
	CALL(HEIR, 0, "put", sizeof(int)), \
	WORD(HEIR, 0, offsetof(struct put, s), ADDRESS, "parameter s is a pointer"), \
	FUNCTION(MIXED), \
	ARGUMENT(MIXED, 1, ADDRESS, "parameter s is a pointer"), \
	ARGUMENT(MIXED, 2, NONZERO, "parameter c is a channel"), \
	ARGUMENT(MIXED, 5, ADDRESS, "parameter v is a pointer"), \
	FUNCTION(SMALL), \
	ARGUMENT(SMALL, 1, ADDRESS, "parameter r.name is a pointer"), \
	ARGUMENT(SMALL, 2, ADDRESS, "parameter s is a pointer"), \
	FUNCTION(LARGE), \
	ARGUMENT(LARGE, 1, ALWAYS, "parameter s is an object that rcall cannot copy")
