/* The arguments that math.c tries in the type T. */

static T OWN(from_bits)(bits b)
{
	T x;

	memcpy(&x, &b, sizeof x);
	return x;
}

static bits OWN(to_bits)(T x)
{
	bits b = 0;

	memcpy(&b, &x, sizeof x);
	return b;
}

static T OWN(make)(int exponent, bits fraction)
{
	return OWN(from_bits)(encode(FORMAT, exponent, fraction));
}

static T OWN(step)(T x, int places)
{
	return OWN(from_bits)(OWN(to_bits)(x) + places);
}

/* Functions of two arguments get each pair of the first PAIRED special values, and of three each triple of the first TRIPLED. */
#define SPECIALS 72
#define PAIRED 22
#define TRIPLED 10

static T OWN(special)(int i)
{
	const int p = FORMAT->precision, top = FORMAT->bias;
	const T least = OWN(from_bits)(1), normal = OWN(make)(1 - top, 0), greatest = OWN(make)(top, -1);
	const T values[SPECIALS / 2] = {
		0, INFINITY, NAN, 1, greatest, least, 0.5, 2, 3, OWN(step)(1, -1), OWN(make)(p - 1, 1),
		normal, OWN(step)(normal, -1), OWN(step)(1, 1), OWN(step)(0.5, -1), 1.5, 2.5, 4, 8, 10, 27, 1000,
		3000000.5, 0x1p31 - 0.5, 0x1p31, 0x1p63, OWN(step)(0x1p63, -1), (T)0x1p63 - (T)0.5, 0x1p64, OWN(make)(p - 2, -1),
		OWN(make)(-p, 0), M_PI, M_PI_2, (top + 1) * M_LN2, (top + 1.9) * M_LN2, (top + p - 1.5) * M_LN2,
	};

	return i % 2 ? -values[i / 2] : values[i / 2];
}

static T OWN(random)(void)
{
	const int p = FORMAT->precision, top = FORMAT->bias;
	const bits fraction = random_bits();
	const int nudge = between(-2, 2), negative = below(5) < 2, small = between(1, 200);
	T x;

	switch (below(12)) {
	case 0:
	case 1:
		x = OWN(make)(between(2 - top - p, top), fraction);
		break;
	case 2: /* where results underflow */
		x = OWN(make)(between(2 - top - p, p - top), fraction);
		break;
	case 3:
	case 4:
		x = OWN(make)(between(-p - 2, p + 2), fraction);
		break;
	case 5: /* the range of the exponentials */
		x = (OWN(make)(0, fraction) - 1) * (top + p);
		break;
	case 6:
		x = 1 + OWN(make)(between(-p, -1), fraction) * (small % 2 ? 1 : -1);
		break;
	case 7:
		x = OWN(step)((T)small / 2, nudge);
		break;
	case 8: /* near a multiple of pi/2 */
		x = OWN(step)(small * ((quad)0x1.921fb54442d18p0 + 0x1.1a62633145c07p-54 - 0x1p-109), nudge);
		break;
	default:
		x = OWN(make)(between(-3, 5), fraction);
	}
	return negative ? -x : x;
}

/* Fractions that are all zeros or all ones, at or next to a half, or random. */
#define FRACTIONS 7

static T OWN(in_binade)(int exponent, int kind)
{
	const int p = FORMAT->precision;
	const bits half = exponent >= 0 && exponent < p - 1 ? (bits)1 << (p - 2 - exponent) : 1;
	const bits noise = random_bits(), tie = (noise & -half) | half;
	const T x = OWN(make)(exponent, (bits[FRACTIONS]){ noise, 0, -1, tie, tie - 1, tie + 1, tie - half }[kind]);

	return below(2) ? -x : x;
}

struct OWN(arguments) {
	T x, y, z;
	int n;
};

static struct OWN(arguments) OWN(random_arguments)(int pair)
{
	const int p = FORMAT->precision, top = FORMAT->bias;
	struct OWN(arguments) a;

	a.x = OWN(random)();
	a.y = OWN(random)();
	a.z = OWN(random)();
	a.n = below(2) ? between(-p, p) : between(-2 * top - p, 2 * top + p);
	switch (pair ? below(8) : -1) {
	case 0: /* a remainder of 0, or a tie */
		a.y = a.x / between(1, 9) * 2;
		break;
	case 1:
		a.y = between(-40, 40);
		break;
	case 2: /* a large power of a number near 1 */
		a.x = OWN(make)(between(2 - p, -1), OWN(to_bits)(a.x));
		a.x = below(2) ? 1 + a.x : 1 - a.x;
		a.y = between(-top, top) / (a.x - 1);
		break;
	case 3:
	case 4: /* fma cancels */
		a.z = -a.x * a.y;
	}
	return a;
}
