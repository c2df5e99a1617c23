#define LANGUAGE cpp
#include "both.h"
#include <ccxx.h>

process spec shared() { trans void tell(char *text); trans void ping(); };

struct text { text(); text(const text &); long length; };
struct shape { virtual int sides() = 0; };
struct first { long n; };
struct linked : first, node {};
template <class T> struct box { static char *unrelated; int tag; T item; };
struct late;
struct never;

process spec classes(text t, bp_channel c) {
	trans int &references(const text &s, int &&r, void (&f)());
	trans text objects(text s, shape &);
	trans void members(linked l, box<char *> b, box<ada_master> m, box<process anytype> a, int first::*field);
	trans void completed(late l);
	/* These can have no block, and must not keep the file from compiling. */
	trans void incomplete(never n);
	trans int &&expiring();
};

struct late { char *p; };

struct references { int *result; const text *s; int *r; };
struct objects { __cc_result<text> result; text *s; shape *second; };
struct members { linked l; box<char *> b; box<ada_master> m; };

namespace space {
int by_reference(int n, long &r) { return n + r; }
}
struct counter {
	int add(char *s) { return *s; }
	static int shared_add(char *s) { return *s; }
};

TABLE in_cpp[] = {
	COMMON,
	CREATE(classes),
	WORD(classes, START, 0, ALWAYS, "parameter t is an object that is not trivially copyable"),
	WORD(classes, START, sizeof(text *), NONZERO, "parameter c is a channel"),
	CALL(classes, 0, "references", sizeof(int *)),
	WORD(classes, 0, 0, ADDRESS, "the result is a reference"),
	WORD(classes, 0, offsetof(references, s), ADDRESS, "parameter s is a reference"),
	WORD(classes, 0, offsetof(references, r), ADDRESS, "parameter r is a reference"),
	CALL(classes, 1, "objects", sizeof(text) + sizeof(bool)),
	WORD(classes, 1, 0, ALWAYS, "the result is an object that is not trivially copyable"),
	WORD(classes, 1, offsetof(objects, s), ALWAYS, "parameter s is an object that is not trivially copyable"),
	WORD(classes, 1, offsetof(objects, second), ADDRESS, "parameter 2 is a reference"),
	CALL(classes, 2, "members", 0),
	WORD(classes, 2, offsetof(members, l.next), ADDRESS, "parameter l.next is a pointer"),
	WORD(classes, 2, offsetof(members, b.item), ADDRESS, "parameter b.item is a pointer"),
	WORD(classes, 2, offsetof(members, m.item), NONZERO, "parameter m.item is an Ada master"),
	BLOCK(TYPE(classes), 3, "classes.completed", sizeof(late), 0),
	WORD(classes, 3, offsetof(late, p), ADDRESS, "parameter l.p is a pointer"),
	FUNCTION(space::by_reference),
	ARGUMENT(space::by_reference, 1, ADDRESS, "parameter r is a reference"),
	FUNCTION(counter::shared_add),
	ARGUMENT(counter::shared_add, 0, ADDRESS, "parameter s is a pointer"),
};

extern "C" int use_classes()
{
	process cpp_server p = nullptr;
	trans short (*pointer)() = p.nothing;
	char letter = 0;

	return pointer() + counter().add(&letter);
}
