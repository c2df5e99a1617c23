/*
 * The gamma function and its logarithm. picolibc's tgamma, in each type, is the exponential of
 * lgamma, which is off by hundreds of units in the last place. Its lgammaf and lgammal overflow
 * for a tiny negative argument.
 */
#define _GNU_SOURCE
#include "runtime.h"
#include <math.h>

#define PI 3.14159265358979323846264338327950288420L
#define ROOT_TWO_PI 2.50662827463100050241576528481104525301L

/* From here Stirling's series is exact to the last place. Beyond the other, gamma is out of range. */
enum { LARGE = 40, TOO_LARGE = 1800 };

#define POLYNOMIAL(coefficients, x) polynomial(coefficients, sizeof coefficients / sizeof *coefficients, x)

static long double polynomial(const long double *coefficients, int count, long double x)
{
	long double sum = 0;

	while (count--)
		sum = sum * x + coefficients[count];
	return sum;
}

/*
 * The logarithm of gamma(2 + z), for |z| <= 1/2, by its Taylor series. The coefficient of z is
 * 1 less Euler's constant, and that of z^k is (-1)^k (zeta(k) - 1) / k.
 */
static long double log_near_two(long double z)
{
	static const long double coefficients[] = {
		4.2278433509846713939348790991759756896e-1L, 3.2246703342411321823620758332301259461e-1L,
		-6.735230105319809513324605383714999692e-2L, 2.058080842778454787900092413529197569e-2L,
		-7.38555102867398526627309729140683361e-3L, 2.8905103307415232857529882984867547e-3L,
		-1.1927539117032609771139356928281085e-3L, 5.096695247430424223356548135815582e-4L,
		-2.231547584535793797614188036013401e-4L, 9.94575127818085337145958900319017e-5L,
		-4.4926236738133141700207502406358e-5L, 2.0507212775670691553166503978306e-5L,
		-9.439488275268395903987425104415e-6L, 4.374866789907487804181793223952e-6L, -2.03921575380136623678190070967e-6L,
		9.5514121304074198328571797730e-7L, -4.4924691987645660432942903312e-7L, 2.120718480555466586923135901e-7L,
		-1.004322482396809960872083050e-7L, 4.76981016936398056576019342e-8L, -2.2711094608943164910319981e-8L,
		1.0838659214896954091074918e-8L, -5.183475041970046655121249e-9L, 2.483674543802478317185009e-9L,
		-1.19214014058609120744255e-9L, 5.7313672416788620133302e-10L, -2.7595228851242331451781e-10L,
		1.330476437424448948150e-10L, -6.422964563838100022082e-11L, 3.10442477473222727624e-11L,
		-1.5021384080754142171e-11L, 7.2759744802390796625e-12L, -3.527742476575915084e-12L, 1.711991790559617909e-12L,
		-8.31538584142028482e-13L, 4.0422005252894401e-13L, -1.9664756310966165e-13L, 9.573630387838556e-14L,
		-4.664076026428374e-14L, 2.27373696006597e-14L, -1.1091399470835e-14L, 5.4136591567254e-15L, -2.643880017861e-15L,
		1.291895906279e-15L, -6.31593550420e-16L, 3.0893162670e-16L, -1.5117930628e-16L, 7.401486857e-17L,
		-3.625218048e-17L, 1.77635684e-17L, -8.7076316e-18L, 4.2700886e-18L, -2.094760e-18L, 1.027984e-18L, -5.04647e-19L,
	};

	return z * POLYNOMIAL(coefficients, z);
}

/* What Stirling's formula lacks of the logarithm. The coefficients are the Bernoulli numbers B(2k) / (2k (2k - 1)). */
static long double stirling_series(long double x)
{
	static const long double coefficients[] = {
		1.0L / 12, -1.0L / 360, 1.0L / 1260, -1.0L / 1680, 1.0L / 1188, -691.0L / 360360, 1.0L / 156,
		-3617.0L / 122400, 43867.0L / 244188, -174611.0L / 125400, 77683.0L / 5796, -236364091.0L / 1506960,
	};

	return POLYNOMIAL(coefficients, 1 / x / x) / x;
}

/* For -1/2 < x < LARGE: returns z with |z| <= 1/2, such that gamma(x) = gamma(2 + z) * up / down. */
static long double reduce(long double x, long double *up, long double *down)
{
	*up = 1;
	*down = x < 0.5L ? x * (1 + x) : x < 1.5L ? x : 1;
	if (x < 1.5L)
		return x < 0.5L ? x : x - 1;
	while (x > 2.5L)
		*up *= --x;
	return x - 2;
}

/* For x > -1/2: returns r, such that gamma(x) = r * factor. Neither overflows until gamma is far out of range. */
static long double gamma_in_two(long double x, long double *factor)
{
	if (x < LARGE) {
		long double down, z = reduce(x, factor, &down);
		return expl(log_near_two(z)) / down;
	}
	*factor = powl(x, (x - 0.5L) / 2);
	long double r = *factor * expl(-x) * ROOT_TWO_PI;
	return r + r * expm1l(stirling_series(x));
}

/* The logarithm of |gamma(x)|, for x > -1/2. */
static long double log_gamma(long double x)
{
	if (x >= LARGE)
		return (x - 0.5L) * (logl(x) - 1) + (logl(ROOT_TWO_PI) - 0.5L + stirling_series(x));

	long double up, down, z = reduce(x, &up, &down);
	return log_near_two(z) + (x < 1.5L ? -logl(__builtin_fabsl(down)) : logl(up));
}

/* gamma(x) gamma(-x), for x that is not whole: -pi / (x sin(pi x)). */
static long double reflection(long double x)
{
	long double whole = roundl(x), sine = sinl(PI * (x - whole));

	return -PI / (x * (floorl(whole / 2) == whole / 2 ? sine : -sine));
}

static int is_pole(long double x)
{
	return x <= 0 && floorl(x) == x;
}

static long double true_gamma(long double x)
{
	long double factor, r;

	if (__builtin_isnan(x) || x == INFINITY)
		return x + x;
	if (is_pole(x))
		return x == 0 ? 1 / x : (x - x) / (x - x);
	if (x > -0.5L) {
		r = gamma_in_two(x < TOO_LARGE ? x : TOO_LARGE, &factor);
		return r * factor;
	}
	r = gamma_in_two(-x < TOO_LARGE ? -x : TOO_LARGE, &factor);
	return reflection(x) / r / factor;
}

static long double signed_log_gamma(long double x, int *sign)
{
	*sign = x == 0 && __builtin_signbit(x) ? -1 : 1;
	if (!__builtin_isfinite(x))
		return x * x;
	if (is_pole(x))
		return 1 / __builtin_fabsl(x - x);
	if (x > -0.5L) {
		*sign = x < 0 ? -1 : 1;
		return log_gamma(x);
	}
	long double product = reflection(x);
	*sign = product < 0 ? -1 : 1;
	return logl(__builtin_fabsl(product)) - log_gamma(-x);
}

STANDARD float tgammaf(float x)
{
	return true_gamma(x);
}

STANDARD double tgamma(double x)
{
	return true_gamma(x);
}

STANDARD long double tgammal(long double x)
{
	return true_gamma(x);
}

/* Defines lgamma, its old name gamma, and lgamma_r, for a type. */
#define LOGARITHMS(type, suffix, function) \
	STANDARD type lgamma##suffix##_r(type x, int *sign) \
	{ \
		return function(x, sign); \
	} \
	STANDARD type lgamma##suffix(type x) \
	{ \
		return function(x, &signgam); \
	} \
	STANDARD type gamma##suffix(type x) \
	{ \
		return function(x, &signgam); \
	}

LOGARITHMS(float, f, lgamma_r)
LOGARITHMS(long double, l, signed_log_gamma)
