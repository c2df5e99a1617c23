/*
 * scanf's conversions, from strings and from streams. No input ends partway through a number,
 * as "1e" does, or through %c: glibc's releases differ on those, and tests/programs has them.
 */
#include "common.h"

#pragma GCC diagnostic ignored "-Wformat"

static void scan(const char *input, const char *format, int from_stream)
{
	_Alignas(16) unsigned char places[4][160];
	FILE *stream = from_stream && *input ? fmemopen((char *)input, strlen(input), "r") : NULL;

	memset(places, 0xee, sizeof places);
	put(stream ? "fscanf " : "sscanf ");
	put_quoted(input);
	put_quoted(format);
	put_char('\t');
	if (stream) {
		put_number(fscanf(stream, format, places[0], places[1], places[2], places[3]));
		put_number(getc(stream));
		fclose(stream);
	} else {
		put_number(sscanf(input, format, places[0], places[1], places[2], places[3]));
	}
	for (int i = 0; i < COUNT(places); i++) {
		int size = sizeof places[i];
		while (size && places[i][size - 1] == 0xee)
			size--;
		put_hex(places[i], size);
	}
	put_char('\n');
}

static const char *const edges[][2] = {
	{ "", "" }, { "", " " }, { "", "%d" }, { " ", "%d" }, { "", "a" }, { "", "%n" }, { "", "%c" }, { "", "%[a]" }, { " ", "%s" }, { "", "%%" },
	{ "b", "a%d" }, { "a", "a%d" }, { "1", "%d%d" }, { "1 x", "%d%d" }, { "1", "%*d%d" }, { "1", "%d %n" }, { "1", "%n%d%n" },
	{ "-", "%d" }, { "+x", "%u" }, { "-1", "%u" }, { "-1", "%hhu" }, { "300", "%hhd" }, { "08", "%i%d" }, { "0x1F 017 -9", "%i%i%i" },
	{ "-0X1f", "%x" }, { "0", "%x" }, { "0", "%i" }, { "0x12", "%1x%s" }, { "0x12", "%3x%s" }, { "0x12", "%d%s" }, { "-12", "%1d" },
	{ "9223372036854775808", "%ld" }, { "-9223372036854775809", "%lld" }, { "18446744073709551616", "%lu" }, { "0x1234abcd5678", "%p" },
	{ "5 %6", "%d%%%d" }, { "5%", "%d %% %n" }, { " a", "%c" }, { " a", " %c" }, { "a b", "%3c" }, { " a", "%[a]" }, { "abc", "%2s%s" },
	{ "]a-", "%[]a]%c" }, { "ab]", "%[^]]%c" }, { "a-z", "%[-a]" }, { "a-z", "%[a-]" }, { "abcd-", "%[a-c]" }, { "^a", "%[a^]" },
	{ "one two\nthree", "%[^\n]%*c%s" }, { "\xe9\xff" "a", "%[\x80-\xff]" }, { "\xe9" "1", "\xe9%d" }, { "ab cd", "%ls %2lc" }, { "abc", "%l[ab]" },
	{ "1 2", "%2$d %1$hd" }, { "1 2 3", "%3$d %*d %1$d" }, { "abc", "%*s%hhn%hn%ln%zn" }, { "1234", "%'d" },
	{ "1.5e3x", "%f%c" }, { "1.5e3", "%3lf%s" }, { "-.5", "%e" }, { "x", "%f" }, { "", "%f" }, { "-x", "%f" }, { "0x1.8p1", "%la" },
	{ "inf -INFINITY", "%f%lf" }, { "infx", "%G%s" }, { "nanx", "%*f%s" }, { "1e999", "%f" }, { "1..2", "%F%E" }, { "00x2", "%A%s" },
};

/* A conversion, and inputs that suit it. */
static const struct {
	const char *lengths[9], *letter, *inputs[6];
} kinds[] = {
#define INTEGER { "", "", "hh", "h", "l", "ll", "j", "z", "t" }
#define NONE { "", "", "", "", "", "", "", "", "" }
	{ INTEGER, "d", { "0", "-17", "+4096", "70000", "-5000000000", "007" } },
	{ INTEGER, "u", { "0", "-17", "+4096", "70000", "18446744073709551615", "12" } },
	{ INTEGER, "i", { "0", "-017", "+4096", "089", "-5000000000", "1" } },
	{ INTEGER, "o", { "0", "-17", "+4076", "778", "1234567012345", "1" } },
	{ INTEGER, "x", { "0", "-1f", "+AbC", "fffffffff", "1g", "9" } },
	{ { "", "", "", "", "l", "l", "l", "l", "l" }, "f", { "0", "-1.25", "+3.", "0.1", "123456789.123456789", "7" } },
	{ NONE, "s", { "w", "word", "two,words", "-", "12", "%" } },
	{ NONE, "[w-z0-9]", { "w", "zyw12", "wv", "9", "12", "!" } },
	{ NONE, "[^ ,]", { "w", "word", "two,words", "-", "12", "%" } },
};

static void scan_random(void)
{
	static const char *const gaps[] = { " ", " ", " ", "\t\n ", ",", " ," }, *const widths[] = { "", "", "", "2", "3", "12" };
	char input[200] = "", format[200] = "";

	for (int fields = between(1, 3); fields--;) {
		int kind = below(COUNT(kinds)), gap = below(COUNT(gaps));

		strcat(format, below(6) ? "%" : "%*");
		strcat(format, PICK(widths));
		strcat(format, PICK(kinds[kind].lengths));
		strcat(format, kinds[kind].letter);
		strcat(format, gaps[gap]);
		if (below(12)) {
			strcat(input, PICK(kinds[kind].inputs));
			strcat(input, below(8) ? gaps[gap] : PICK(gaps));
		}
	}
	scan(input, strcat(format, "%n"), below(2));
}

int main(int argc, char **argv)
{
	(void)argc;
	start(argv);
	for (int i = 0; i < 2 * COUNT(edges); i++)
		scan(edges[i / 2][0], edges[i / 2][1], i % 2);
	for (int i = 0; i < 10 * cases; i++)
		scan_random();
	flush();
	return 0;
}
