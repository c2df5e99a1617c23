/* A type made by "is new" stands for its bases. */
#include "../language/parts/derived.h"
