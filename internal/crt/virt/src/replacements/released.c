/* What objects that were compiled against picolibc 1.8 refer to, and its later releases lack. */
#include "runtime.h"

enum { UPPER = 1, LOWER = 2, DIGIT = 4, SPACE = 8, PUNCTUATION = 16, CONTROL = 32, HEXADECIMAL = 64, BLANK = 128 };

#define AT(c) [(c) + 1]
#define FROM(first, last) [(first) + 1 ... (last) + 1]

/* The table that the macros of <ctype.h> read. It begins with EOF's place. */
STANDARD const unsigned char _ctype_[257] = {
	FROM(0, '\b') = CONTROL,
	FROM('\t', '\r') = CONTROL | SPACE,
	FROM('\r' + 1, ' ' - 1) = CONTROL,
	AT(' ') = SPACE | BLANK,
	FROM('!', '/') = PUNCTUATION,
	FROM('0', '9') = DIGIT,
	FROM(':', '@') = PUNCTUATION,
	FROM('A', 'F') = UPPER | HEXADECIMAL,
	FROM('G', 'Z') = UPPER,
	FROM('[', '`') = PUNCTUATION,
	FROM('a', 'f') = LOWER | HEXADECIMAL,
	FROM('g', 'z') = LOWER,
	FROM('{', '~') = PUNCTUATION,
	AT(127) = CONTROL,
};
