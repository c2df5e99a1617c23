#define LANGUAGE c
#include "both.h"

/* classes.cpp has this spec too, with the parameter's name. */
process spec shared() { trans void tell(char *); trans void ping(void); };

int old_style(x, s, n) char *s; float x; { return x + *s + n; }
static int inlined_too(int unused, char *s) { return *s; }

TABLE in_c[] = {
	COMMON,
	CREATE(shared),
	CALL(shared, 0, "tell", 0),
	WORD(shared, 0, 0, ADDRESS, "parameter text is a pointer"),
	CALL(shared, 1, "ping", 0),
	FUNCTION(old_style),
	ARGUMENT(old_style, 0, ADDRESS, "parameter s is a pointer"),
	FUNCTION(inlined_too),
	ARGUMENT(inlined_too, 1, ADDRESS, "parameter s is a pointer"),
};

extern const struct expected in_cpp[];
const void *volatile kept;
int use_classes(void);

int main(void)
{
	process c_server p = c_nullpid;
	trans short (*pointer)(void) = p.nothing;

	kept = in_c;
	kept = in_cpp;
	return pointer() + inlined_too(0, (char *)kept) + use_classes();
}
