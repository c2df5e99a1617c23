/* printf's conversions, with every mix of flags, width, precision and length. */
#include "common.h"
#include <stdarg.h>
#include <wchar.h>

static char format[40], text[20000];

static void begin(const char *name, const void *value, int size, int mode)
{
	put(name);
	put_char(' ');
	put_quoted(format);
	put_hex(value, size);
	put(mode_names[mode]);
	put_char('\t');
	fesetround(modes[mode]);
}

static void end(int count)
{
	fesetround(FE_TONEAREST);
	put_number(count);
	put_quoted(text);
	put_char('\n');
}

/* The width and precision, if the format takes them from its arguments. */
static int amounts[2], stars;

static void make_format(const char *flags, int precision, const char *length, char letter)
{
	char *to = stpcpy(format, "%");

	for (int n = below(4); n--;)
		*to++ = flags[below(strlen(flags))];
	if ((stars = precision && below(6) == 0)) {
		to = stpcpy(to, "*.*");
		amounts[0] = between(-30, 30);
		amounts[1] = between(-3, precision);
	} else {
		if (below(2))
			to = spell(to, between(1, 30));
		if (precision && below(3)) {
			*to++ = '.';
			if (below(10))
				to = spell(to, below(precision));
		}
	}
	strcpy(stpcpy(to, length), (char[]){ letter, 0 });
}

/* The room is sometimes too small. */
#define PRINT(name, value, size, mode) \
	{ \
		size_t room = below(10) ? sizeof text : (size_t)below(8); \
		strcpy(text, "untouched"); \
		begin(name, &value, size, mode); \
		end(stars ? snprintf(text, room, format, amounts[0], amounts[1], value) : snprintf(text, room, format, value)); \
	}

static void print_integer(void)
{
	static const char *const lengths[] = { "", "hh", "h", "l", "ll", "j", "z", "t" };
	char letter = "diuoxX"[below(6)];
	long n = random_bits();

	n = below(8) ? n >> below(64) : below(2) ? 0 : LONG_MIN;
	make_format(strchr("oxX", letter) ? "-+ 0#" : "-+ 0'", 25, PICK(lengths), letter);
	PRINT("printf(integer)", n, sizeof n, 0);
}

static void print_text(void)
{
	const char *narrow = PICK(((const char *[]){ "", "a", "some text", "\xe9%d" }));
	const wchar_t *wide = L"wide text";
	int c = between(' ', '~');
	void *pointer = (void *)(draw() + 1L);

	make_format("-", 12, "", 's');
	PRINT("printf(text)", narrow, 0, 0);
	make_format("-", 12, "l", 's');
	PRINT("printf(text)", wide, 0, 0);
	make_format("-", 0, below(2) ? "" : "l", 'c');
	PRINT("printf(text)", c, sizeof c, 0);
	make_format("-", 0, "", 'p');
	PRINT("printf(pointer)", pointer, sizeof pointer, 0);
}

/* Numbers with few bits make ties, and those with many ones make carries. */
static bits random_real(const struct format *f, int rarity)
{
	bits fraction = random_bits(), sign = (bits)below(2) << (8 * f->size - 1);
	int exponent = below(rarity) ? between(-20, 30) : between(2 - f->bias - f->precision, f->bias);

	switch (below(12)) {
	case 0:
		return sign | (below(2) ? 0 : encode(f, f->bias + 1, below(2) ? 0 : -1));
	case 1:
		return sign | encode(f, exponent, ~(fraction % 1024));
	case 2:
	case 3:
	case 4:
		fraction <<= f->precision - between(1, 10);
		return sign | encode(f, between(-4, 8), fraction);
	}
	return sign | encode(f, exponent, fraction);
}

static void print_reals(void)
{
	const char letter = "aAeEfFgG"[below(8)];
	const int mode = below(2) ? 0 : below(COUNT(modes));
	double x;
	float narrow;
	quad wide;

	memcpy(&narrow, (bits[]){ random_real(&formats[0], 4) }, sizeof narrow);
	memcpy(&x, (bits[]){ random_real(&formats[1], 4) }, sizeof x);
	memcpy(&wide, (bits[]){ random_real(&formats[2], 100) }, sizeof wide);
	/* The first digit of a subnormal number's %a is not specified. */
	if ((letter == 'a' || letter == 'A') && fpclassify(x) == FP_SUBNORMAL)
		x *= 0x1p60;
	const int precision = below(10) ? 20 : 400;
	make_format("-+ 0#", precision, below(4) ? "" : "l", letter);
	PRINT("printf(double)", x, sizeof x, mode);

	/* These take a precision and nothing else. */
	char *to = stpcpy(format, "%");
	if (below(4))
		to = spell(stpcpy(to, "."), below(45));
	strcpy(to, (char[]){ letter, 0 });
	begin("strfromf", &narrow, sizeof narrow, mode);
	end(strfromf(text, sizeof text, format, narrow));
	begin("strfromd", &x, sizeof x, mode);
	end(strfromd(text, sizeof text, format, x));
	begin("strfroml", &wide, sizeof wide, mode);
	end(QUAD(strfrom)(text, sizeof text, format, wide));
	begin("printf(quad)", &wide, sizeof wide, mode);
#ifdef __GLIBC__
	end(strfromf128(text, sizeof text, format, wide));
#else
	strcpy(to, (char[]){ 'L', letter, 0 });
	end(snprintf(text, sizeof text, format, wide));
#endif
}

static void print_list(const char *list, ...)
{
	va_list arguments;

	strcpy(format, list);
	begin("printf(list)", NULL, 0, 0);
	va_start(arguments, list);
	end(vsprintf(text, list, arguments));
	va_end(arguments);
}

int main(int argc, char **argv)
{
	(void)argc;
	start(argv);
	print_list("%%|%c|%s|%.0f|%.0f", 'a', "b", 0.5, 1.5);
	print_list("%3$s %1$*2$d %4$.*2$f %1$x", 255, 5, "third", 0.1);
	print_list("%g %g %g %g %#g", 100000.0, 999999.5, 0.0001, 0.00009999995, 1.0);
	for (int i = 0; i < 5 * cases; i++) {
		print_integer();
		print_reals();
		if (i % 5 == 0)
			print_text();
	}
	flush();
	return 0;
}
