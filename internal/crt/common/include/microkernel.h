/*
 * Cormack's micro-kernel, and what his paper builds on it.
 * docs/microkernel.md describes each call.
 */
#ifndef MICROKERNEL_H
#define MICROKERNEL_H

#include <backplane.h>

/*
 * Micro-processes share plain variables, so each read and write in the rest of
 * the file must happen as it is written. The optimizer would merge or drop them.
 */
#ifndef BP_OPTIMIZE
#pragma GCC optimize("O0")
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Nothing here uses this name, so that a program may have a medium of its own. */
typedef struct __bp_medium *medium;

int absorb(int __pid);
int p(int *__semaphore);
int v(int *__semaphore);
#ifndef __BP_NO_INLINES
__BP_INLINE_ONLY int p(int *__semaphore) { __bp_acquire(__semaphore); return 0; }
__BP_INLINE_ONLY int v(int *__semaphore) { __bp_release(__semaphore); return 0; }
#endif

struct __bp_medium *newmedium(void);
long listen(struct __bp_medium *); /* in C, also the address of a medium */

int thoth_self(void);
long thoth_receive(int *__sender);

#if !defined __cplusplus && __GNUC__ >= 13 && defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L
/* C23 has no calls without prototypes. Where doubles may be passed, a macro makes the prototype that fits the call. */
int emit(...), rcall(...), talk(...), thoth_create(...), thoth_reply(...);
long thoth_send(...);

#define emit(...) __BP_LOOSE(emit, __VA_ARGS__)
#define rcall(...) __BP_LOOSE(rcall, __VA_ARGS__)
#define thoth_create(...) __BP_LOOSE(thoth_create, __VA_ARGS__)

/* The result hides the function, which the compiler would not call through another type. */
__BP_INLINE void (*__bp_untyped(int (*__function)(...)))(void) { return (void (*)(void))__function; }
#define __BP_LOOSE(function, ...) ((int (*)(__BP_SCAN_36(__BP_TYPES(__VA_ARGS__))))__bp_untyped(function))(__VA_ARGS__)

/* The types of a list of arguments. Each scan by the preprocessor gives one more. */
#define __BP_TYPES(first, ...) \
	__typeof__(_Generic((first), float: 0.0, default: ((void)0, (first)))) __VA_OPT__(, __BP_MORE_TYPES __BP_PARENTHESES(__VA_ARGS__))
#define __BP_MORE_TYPES() __BP_TYPES
#define __BP_PARENTHESES ()
#define __BP_SCAN(...) __VA_ARGS__
#define __BP_SCAN_6(...) __BP_SCAN(__BP_SCAN(__BP_SCAN(__BP_SCAN(__BP_SCAN(__VA_ARGS__)))))
#define __BP_SCAN_36(...) __BP_SCAN_6(__BP_SCAN_6(__BP_SCAN_6(__BP_SCAN_6(__BP_SCAN_6(__BP_SCAN_6(__VA_ARGS__))))))
#elif !defined __cplusplus
/* Without prototypes, these take any procedure, and any mix of integers, pointers and doubles. */
int emit(/* procedure, stack size, arguments... */);
int rcall(/* SBC, procedure, how many arguments, arguments... */);
int talk(/* medium, message */);
int thoth_create(/* as emit */);
long thoth_send(/* pid, message */);
int thoth_reply(/* sender, answer */);
#else
int __bp_emit(), __bp_rcall(), __bp_talk(), __bp_thoth_reply();
long __bp_thoth_send();
}

/* C++ has no calls without prototypes. This makes one, and may itself be an argument of one. */
template <class __R, __R (*__function)(), int __procedure_at = -1> struct __bp_loose {
	constexpr auto operator+() const { return __function; }
	template <class __T> static auto __pass(__T __value) { return +__value; }
	static void *__pass(decltype(nullptr)) { return nullptr; }
	template <class __T> static constexpr bool __two_levels(__T ***) { return true; }
	static constexpr bool __two_levels(...) { return false; }
	template <class... __A> __R operator()(__A... __args) const
	{
		constexpr bool __indirect[] = {false, __two_levels(static_cast<__A *>(nullptr))...};
		static_assert(!__indirect[__procedure_at + 1], "the procedure is given by the address of a pointer to it");
		return reinterpret_cast<__R (*)(decltype(__pass(__args))...)>(__function)(__pass(__args)...);
	}
};

static constexpr __bp_loose<int, __bp_emit, 0> emit{}, thoth_create{};
static constexpr __bp_loose<int, __bp_rcall, 1> rcall{};
static constexpr __bp_loose<int, __bp_talk> talk{};
static constexpr __bp_loose<long, __bp_thoth_send> thoth_send{};
static constexpr __bp_loose<int, __bp_thoth_reply> thoth_reply{};
#endif
#endif
