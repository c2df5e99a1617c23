/* The calls that math.c makes in the type T, whose functions F names. */
#include "math_inputs.h"

/* The sign and payload of a NaN are not specified. */
static bits OWN(result)(T x)
{
	return OWN(to_bits)(x == x ? x : (T)NAN);
}

/* A case is a statement that sets r, and perhaps second and o->integer. */
#define CASE(name, takes, exceptions, statement) \
	if (++count == number) { \
		statement; \
		f = (struct function){ name, number, takes, exceptions }; \
	}

#define ERRORS (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW)

/* The library's function, even if the header has an inline one. */
#define OUTLINE(function) ({ __typeof__(function) *volatile pointer = function; pointer; })

/* The host works in binary128, so that for float and double it gives the correctly rounded result. */
#ifdef __GLIBC__
#define BEST(name) QUAD(name)
#else
#define BEST(name) F(name)
#endif

#define EXACT(name, takes, ...) CASE(#name SUFFIX, takes, ERRORS, r = F(name)(__VA_ARGS__))
#define BOTH(name, takes, ...) CASE(#name SUFFIX, takes, ERRORS, r = F(name)(__VA_ARGS__); second = OUTLINE(F(name))(__VA_ARGS__))
#define CLOSE(name, takes, ...) CASE(#name SUFFIX, takes, ERRORS, r = BEST(name)(__VA_ARGS__))
#define ALIAS(name, standard, takes, ...) CASE(#name SUFFIX, takes, ERRORS, r = ON_EITHER(standard, F(name))(__VA_ARGS__))

/* The result is not specified if it does not fit. */
#define TO_INTEGER(name, takes) \
	CASE(#name SUFFIX, takes, ERRORS, o->integer = F(name)(x); if (fetestexcept(FE_INVALID)) o->integer = 0)

/* Bessel functions take time in proportion to their order. At 0 and infinity, the sign for an odd one is not agreed. */
#define ORDER (x == 0 || isinf(x) ? n % 12 * 2 : n % 12)

#ifdef __GLIBC__
#define ON_EITHER(host, board) host
#else
#define ON_EITHER(host, board) board
#endif

/* Counts the powers of a whole number that pow misses, among those that the type holds. */
static int OWN(wrong_powers)(int base)
{
	__int128 exact = 1;
	int wrong = 0;

	for (int n = 0; n < 100 && (bits)(exact < 0 ? -exact : exact) >> FORMAT->precision == 0; n++, exact *= base)
		wrong += F(pow)(base, n) != (T)exact;
	return wrong;
}

/* Calls the function of that number, from 1, and describes it. After the last, the name is null. */
static __attribute__((noipa)) struct function OWN(call)(int number, struct OWN(arguments) a, struct outcome *o)
{
	T x = a.x, y = a.y, z = a.z, r = 0, second = 0;
	int n = a.n, count = 0;
	struct function f = { 0 };

	EXACT(ceil, BINADES, x);
	EXACT(floor, BINADES, x);
	EXACT(trunc, BINADES, x);
	EXACT(round, BINADES, x);
	CASE("rint" SUFFIX, BINADES | MODES, ERRORS | FE_INEXACT, r = F(rint)(x));
	/* What gcc 15 puts in place of a call of nearbyint raises the inexact exception. */
	CASE("nearbyint" SUFFIX, BINADES | MODES, ERRORS | FE_INEXACT, r = OUTLINE(F(nearbyint))(x));
	EXACT(nearbyint, MODES, x);
	TO_INTEGER(lrint, BINADES | MODES);
	TO_INTEGER(llrint, BINADES | MODES);
	TO_INTEGER(lround, BINADES);
	TO_INTEGER(llround, BINADES);
	CASE("modf" SUFFIX, BINADES, ERRORS, T whole; r = F(modf)(x, &whole); second = whole);
	CASE("frexp" SUFFIX, BINADES, ERRORS, r = F(frexp)(x, &n); o->integer = isfinite(x) ? n : 0);
	CASE("ilogb" SUFFIX, BINADES, ERRORS, n = F(ilogb)(x); o->integer = x == 0 ? n == FP_ILOGB0 : x != x ? n == FP_ILOGBNAN : n);
	EXACT(logb, BINADES, x);
	CASE("significand" SUFFIX, 0, 0, r = ON_EITHER(isfinite(x) ? 2 * F(frexp)(x, &n) : x, F(significand)(x)));
	EXACT(ldexp, INTEGER | MODES, x, n);
	EXACT(scalbn, INTEGER | MODES, x, n);
	EXACT(scalbln, INTEGER, x, n == INT_MAX || n == INT_MIN ? n * 0x100000000L : n);
	ALIAS(scalb, F(scalbn), INTEGER, x, n);
	BOTH(fabs, 0, x);
	BOTH(sqrt, MODES, x);
	BOTH(fma, TRIPLES | MODES, x, y, z);
	BOTH(copysign, PAIRS, x, y == y ? y : 1);
	/* Either zero may be called the greater. */
	BOTH(fmax, PAIRS, x, x == y ? x : y);
	BOTH(fmin, PAIRS, x, x == y ? x : y);
	EXACT(fdim, PAIRS, x, y);
	EXACT(fmod, PAIRS, x, y);
	EXACT(remainder, PAIRS, x, y);
	ALIAS(drem, F(remainder), PAIRS, x, y);
	CASE("remquo" SUFFIX, PAIRS, ERRORS, r = F(remquo)(x, y, &n); o->integer = r == r ? n % 8 : 0);
	EXACT(nextafter, PAIRS, x, y);
	ALIAS(nexttoward, F(nextafter), PAIRS, x, y);
	CASE("nan" SUFFIX, FEW, ERRORS, r = F(nan)(""));
	CASE("infinity" SUFFIX, FEW, ERRORS, r = ON_EITHER(INFINITY, sizeof(T) == 4 ? infinityf() : infinity()));
	CASE("getpayload" SUFFIX, FEW, ERRORS, T quiet = x == x ? x : OWN(step)(NAN, 77); r = F(getpayload)(&quiet));

	CLOSE(sin, 0, x);
	CLOSE(cos, 0, x);
	CLOSE(tan, 0, x);
	CASE("sincos" SUFFIX, 0, ERRORS, T s; T c; F(sincos)(x, &s, &c); o->integer = x - x == 0 && (s != F(sin)(x) || c != F(cos)(x)));
	CLOSE(asin, 0, x);
	CLOSE(acos, 0, x);
	CLOSE(atan, 0, x);
	CLOSE(atan2, PAIRS, x, y);
	CLOSE(sinh, 0, x);
	CLOSE(cosh, 0, x);
	CLOSE(tanh, 0, x);
	CLOSE(asinh, 0, x);
	CLOSE(acosh, 0, x);
	CLOSE(atanh, 0, x);
	CLOSE(exp, 0, x);
	CLOSE(exp2, 0, x);
	CLOSE(exp10, 0, x);
	ALIAS(pow10, QUAD(exp10), 0, x);
	CLOSE(expm1, 0, x);
	CLOSE(log, 0, x);
	CLOSE(log2, 0, x);
	CLOSE(log10, 0, x);
	/* picolibc's log1pl calls a NaN invalid if its sign is set. The result is right, so it is not replaced. */
	CLOSE(log1p, 0, x == x ? x : NAN);
	CLOSE(pow, PAIRS, x, y);
	CASE("pow" SUFFIX "(whole)", INTEGER, 0, o->integer = OWN(wrong_powers)(n % 41));
	CLOSE(cbrt, 0, x);
	CLOSE(hypot, PAIRS, x, y);
	CLOSE(erf, 0, x);
	CLOSE(erfc, 0, x);
	CLOSE(tgamma, 0, x);
	CASE("lgamma" SUFFIX, 0, ERRORS, r = BEST(lgamma)(x); o->integer = isfinite(r) ? signgam : 0);
	CASE("lgamma" SUFFIX "_r", 0, ERRORS, r = JOIN(BEST(lgamma), _r)(x, &n); o->integer = isfinite(r) ? n : 0);
	ALIAS(gamma, QUAD(lgamma), 0, x);
	CLOSE(j0, FEW, x);
	CLOSE(j1, FEW, x);
	CLOSE(y0, FEW, x);
	CLOSE(y1, FEW, x);
	CLOSE(jn, INTEGER | FEW, ORDER, x);
	CLOSE(yn, INTEGER | FEW, ORDER, x);

	CASE("fpclassify" SUFFIX, 0, 0, n = fpclassify(x);
		o->integer = n == FP_NAN ? 1 : n == FP_INFINITE ? 2 : n == FP_ZERO ? 3 : n == FP_SUBNORMAL ? 4 : n == FP_NORMAL ? 5 : 0);
	CASE("isnormal" SUFFIX, 0, 0, o->integer = !!isnormal(x));
	CASE("isfinite" SUFFIX, 0, 0, o->integer = !!isfinite(x));
	CASE("signbit" SUFFIX, 0, 0, o->integer = !!signbit(x));
	CASE("issignaling" SUFFIX, 0, 0, T next = OWN(step)(x, 1); o->integer = !!issignaling(next));
	CASE("finite" SUFFIX, 0, 0, o->integer = !!ON_EITHER(isfinite, OUTLINE(F(finite)))(x));
	CASE("isinf" SUFFIX, 0, 0, o->integer = !!isinf(x) + !!ON_EITHER(isinf, OUTLINE(F(isinf)))(x));
	CASE("isnan" SUFFIX, 0, 0, o->integer = !!isnan(x) + !!ON_EITHER(isnan, OUTLINE(F(isnan)))(x));
	CASE("iseqsig" SUFFIX, PAIRS, ERRORS, o->integer = !!iseqsig(x, y));
	CASE("comparisons" SUFFIX, PAIRS | FEW, 0, o->integer = isless(x, y) + 2 * islessequal(x, y) + 4 * isgreater(x, y) +
		8 * isgreaterequal(x, y) + 16 * islessgreater(x, y) + 32 * isunordered(x, y));

	o->real = OWN(result)(r);
	o->second = OWN(result)(second);
	return f;
}

static void OWN(try)(const struct function *f, struct OWN(arguments) a)
{
	for (int mode = 0; mode < (f->takes & MODES ? COUNT(modes) : 1); mode++) {
		struct outcome o = { 0 };

		fesetround(modes[mode]);
		feclearexcept(FE_ALL_EXCEPT);
		OWN(call)(f->number, a, &o);
		o.raised = fetestexcept(f->exceptions);
		fesetround(FE_TONEAREST);
		/* C leaves it open whether fma(0, INFINITY, NAN) is invalid, and pow(0, -INFINITY) a pole. */
		if (f->takes & TRIPLES && a.z != a.z)
			o.raised &= ~FE_INVALID;
		if (f->takes & PAIRS && a.y == -INFINITY)
			o.raised &= ~FE_DIVBYZERO;
		put(f->name);
		put_char(' ');
		put_hex(&a.x, sizeof(T));
		if (f->takes & (PAIRS | TRIPLES))
			put_hex(&a.y, sizeof(T));
		if (f->takes & TRIPLES)
			put_hex(&a.z, sizeof(T));
		if (f->takes & INTEGER)
			put_number(a.n);
		put(mode_names[mode]);
		put_char('\t');
		put_hex(&o.real, sizeof(T));
		if (o.second)
			put_hex(&o.second, sizeof(T));
		if (o.integer)
			put_number(o.integer);
		put(o.raised & FE_INVALID ? "invalid " : "");
		put(o.raised & FE_DIVBYZERO ? "pole " : "");
		put(o.raised & FE_OVERFLOW ? "overflow " : "");
		put(o.raised & FE_INEXACT ? "inexact\n" : "\n");
	}
}

static void OWN(try_all)(const struct function *f)
{
	const int p = FORMAT->precision, top = FORMAT->bias;
	const int integers[] = { 0, 1, -1, 2, -p, top, -top, 2 * top + p - 2, -2 * top - p + 1, INT_MAX, INT_MIN };
	struct OWN(arguments) a = { 0 };

	if (f->takes & TRIPLES)
		for (int i = 0; i < TRIPLED * TRIPLED * TRIPLED; i++) {
			a.x = OWN(special)(i % TRIPLED);
			a.y = OWN(special)(i / TRIPLED % TRIPLED);
			a.z = OWN(special)(i / TRIPLED / TRIPLED);
			OWN(try)(f, a);
		}
	else if (f->takes & PAIRS)
		for (int i = 0; i < PAIRED * PAIRED; i++)
			OWN(try)(f, (struct OWN(arguments)){ OWN(special)(i / PAIRED), OWN(special)(i % PAIRED), 0, 0 });
	else if (f->takes & INTEGER)
		for (int i = 0; i < PAIRED * COUNT(integers); i++)
			OWN(try)(f, (struct OWN(arguments)){ OWN(special)(i % PAIRED), 0, 0, integers[i / PAIRED] });
	else
		for (int i = 0; i < SPECIALS; i++)
			OWN(try)(f, (struct OWN(arguments)){ OWN(special)(i), 0, 0, 0 });

	/* Each binade that holds both a whole part and a fraction gets each kind. The others get one, or a short run samples them. */
	for (int e = 2 - top - p; f->takes & BINADES && e <= top; e++)
		for (int kind = 0; kind < (abs(e - p / 2) < p / 2 + 4 ? FRACTIONS : below(2 * top) < cases); kind++) {
			a.x = OWN(in_binade)(e, kind);
			OWN(try)(f, a);
		}
	for (int i = 0; i < (f->takes & FEW ? cases / 4 : cases); i++)
		OWN(try)(f, OWN(random_arguments)(f->takes & (PAIRS | TRIPLES)));
}

static void OWN(run)(void)
{
	struct function f = { 0 };

	while ((f = OWN(call)(f.number + 1, (struct OWN(arguments)){ 0 }, &(struct outcome){ 0 })).name)
		OWN(try_all)(&f);
}

#undef T
#undef FORMAT
#undef SUFFIX
#undef F
