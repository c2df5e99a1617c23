/* Each file has a table of what the layout must be, which the compiler computes and the test reads from the image. */
#include <stddef.h>

struct expected {
	const void *key;
	long number;
	const char *text; /* the name of a block, or the text of a bound */
	unsigned long is_bound, size, result_size, offset, count, stride, least;
};

enum { START = -1, PROCEDURE = -2, ALWAYS = 0, NONZERO = 1, ADDRESS = 65536 };

#define PASTE(a, b) PASTE_TOKENS(a, b)
#define PASTE_TOKENS(a, b) a##b
#define QUOTE(a) QUOTE_TOKENS(a)
#define QUOTE_TOKENS(a) #a
#define TYPE(spec) &PASTE(__cc_type_, spec)

#ifdef __cplusplus
#define TABLE extern "C" const struct expected
#define START_SIZE(spec) sizeof(PASTE(__cc_start_, spec)::__block)
#define CALL_SIZE(spec, n) sizeof(PASTE(__cc_entry_##n##_, spec)::__block)
#else
#define TABLE const struct expected
#define START_SIZE(spec) sizeof(struct PASTE(__cc_start_, spec))
#define CALL_SIZE(spec, n) sizeof(struct PASTE(__cc_block_##n##_, spec))
#endif

#define BLOCK(key, n, name, size, result_size) {(const void *)key, n, name, 0, size, result_size, 0, 0, 0, 0}
#define CREATE(spec) BLOCK(TYPE(spec), START, QUOTE(spec), START_SIZE(spec), 0)
#define CALL(spec, n, name, result_size) BLOCK(TYPE(spec), n, QUOTE(spec) "." name, CALL_SIZE(spec, n), result_size)
#define FUNCTION(f) BLOCK(&f, PROCEDURE, QUOTE(f), 0, 0)

#define WORDS(key, n, offset, count, stride, least, text) {(const void *)key, n, text, 1, 0, 0, offset, count, stride, least}
#define WORD(spec, n, offset, least, text) WORDS(TYPE(spec), n, offset, 1, 8, least, text)
#define ARGUMENT(f, place, least, text) WORDS(&f, PROCEDURE, 8 * (place), 1, 8, least, text)
