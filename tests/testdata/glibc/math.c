/* Every function and macro of <math.h>, in each of the three types. */
#include "common.h"

struct function {
	const char *name;
	int number, takes;
	int exceptions; /* those that are compared */
};

/* What a call gave. */
struct outcome {
	bits real, second; /* encodings */
	long integer;
	int raised;
};

/* The arguments that a function is given. */
enum {
	PAIRS = 1,   /* y as well as x */
	TRIPLES = 2, /* and z */
	INTEGER = 4, /* n as well as x */
	BINADES = 8, /* x in every binade, with each kind of fraction */
	MODES = 16,  /* in each rounding mode */
	FEW = 32,    /* the function is slow */
};

#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
#define OWN(name) JOIN(name, JOIN(_, T))

#define T float
#define FORMAT (&formats[0])
#define SUFFIX "f"
#define F(name) name##f
#include "math_cases.h"

#define T double
#define FORMAT (&formats[1])
#define SUFFIX ""
#define F(name) name
#include "math_cases.h"

#define T quad
#define FORMAT (&formats[2])
#define SUFFIX "l"
#define F(name) QUAD(name)
#include "math_cases.h"

int main(int argc, char **argv)
{
	(void)argc;
	start(argv);
	run_float();
	run_double();
	run_quad();
	flush();
	return 0;
}
