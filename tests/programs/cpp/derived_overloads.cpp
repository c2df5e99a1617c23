/* Where a file needs no conversion to a base, an "is new" argument selects the overload that it would if the base had none. */
#include <stdio.h>

process spec gauge() { trans int read(); };
process spec dial is new gauge;

process body gauge()
{
	accept read() { treturn 7; }
}

struct Label {
	Label(process dial) {}
};

static const char *base_or_any(process gauge) { return "gauge"; }
static const char *base_or_any(process anytype) { return "anytype"; }
static const char *base_or_class(const process gauge &) { return "gauge"; }
static const char *base_or_class(Label) { return "Label"; }
static const char *base_or_rest(process gauge) { return "gauge"; }
static const char *base_or_rest(...) { return "..."; }

int main()
{
	process dial d = create dial();
	process gauge g = (process gauge)d;

	printf("dial: %s, %s, %s\n", base_or_any(d), base_or_class(d), base_or_rest(d));
	printf("gauge: %s, %s, %s\n", base_or_any(g), base_or_class(g), base_or_rest(g));
	printf("%d\n", d.read());
}
