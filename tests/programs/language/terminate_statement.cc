/* Outside a select, terminate aborts the calling process with its children. */
#include "parts/terminate_statement.h"
