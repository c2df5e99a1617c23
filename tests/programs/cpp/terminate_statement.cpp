/* Outside a select, terminate aborts the calling process with its children. */
#include "../language/parts/terminate_statement.h"
