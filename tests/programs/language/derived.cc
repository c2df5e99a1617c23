/* A type made by "is new" stands for its bases. */
#include "parts/derived.h"
