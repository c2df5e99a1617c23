/* The state of the checker's lock; see guard.h. */
#include "guard.h"

int __bp_checker_is_locked __attribute__((aligned(64)));
__thread char __bp_holds_checker;
