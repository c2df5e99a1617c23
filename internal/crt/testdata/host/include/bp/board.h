/* The least that a board must supply. It uses no assembly and no thread-local storage. */
struct __test_task {
	struct __bp_local *__local;
	struct __bp_task_state __state;
};

struct __test_task *__test_running(void);

#define __bp_self (__test_running()->__local)
#define __bp_task_state (__test_running()->__state)

struct __bp_result __bp_enter(long __op, int __count, long, long, long, long, long, long);
int __bp_is_global_or_heap(const void *, unsigned long);
