/* Bodies and accepts may repeat the types of their parameters, and an accept needs no braces. */
#include "parts/typed_parameters.h"
