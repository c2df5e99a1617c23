/* What par, parfor, spawn and atomic become. */
#ifndef __BP_PARALLEL_H
#define __BP_PARALLEL_H
#pragma GCC system_header

template <class _T> _T &&__cc_some();
template <class _T> struct __cc_bare { typedef _T __type; };
template <class _T> struct __cc_bare<_T &> : __cc_bare<_T> {};
template <class _T> struct __cc_bare<const _T> : __cc_bare<_T> {};
template <bool, class _Then, class _Else> struct __cc_if { typedef _Then __type; };
template <class _Then, class _Else> struct __cc_if<false, _Then, _Else> { typedef _Else __type; };

/* The first parameter of each lambda that holds the user's statements. By it, reports name the frame after the function around it. */
struct __cc_branch {};

/* A function object on its way to a new task. */
template <class _F> struct __cc_parcel : __cc_slot<0, _F, true> {
	using __cc_slot<0, _F, true>::__cc_slot;
	static void __run(void *__parcel) { static_cast<__cc_parcel *>(__parcel)->__take()(__cc_branch()); }
};

/* The branches of one par or parfor. */
class __cc_par {
	__cc_pid __few[8], *__branches = __few;
	unsigned long __count = 0, __room = 8;
	long __spare; /* objects that are already built give this class its size */

	void __launch(const __cc_type *, void (*)(void *), void *, unsigned long);

public:
	__cc_par();
	template <class _F> void __start(const __cc_type *__kind, _F __branch)
	{
		__cc_parcel<_F> __parcel(__branch);
		__launch(__kind, __parcel.__run, &__parcel, sizeof __parcel);
	}
	void __join();
};

/*
 * A spawn's argument is kept by reference if the function takes it so, and
 * otherwise by value. The function may be overloaded or a template, so that is
 * found by asking what else it would accept in the argument's place.
 */
template <class _T> struct __cc_only_reference { /* ambiguous for a parameter by value */
	operator _T &() const;
	operator typename __cc_bare<_T>::__type() const;
};
struct __cc_stranger {}; /* only a template accepts it */

template <class _Call, class... _A> constexpr auto __cc_accepts(int) -> decltype(__cc_some<_Call &>()(__cc_branch(), __cc_some<_A>()...), true) { return true; }
template <class _Call, class... _A> constexpr bool __cc_accepts(long) { return false; }

template <class _T> constexpr bool __cc_is_array = false;
template <class _T, unsigned long _N> constexpr bool __cc_is_array<_T[_N]> = true;

template <class _Call, int... _I> struct __cc_spawner {
	template <int _At, class _Instead, class... _A> static constexpr bool __accepts()
	{
		return __cc_accepts<_Call, typename __cc_if<_I == _At, _Instead, _A>::__type...>(0);
	}

	template <int _At, class _T, class... _A> static constexpr bool __copies(_T *)
	{
		typedef typename __cc_bare<_T>::__type _Value;
		if constexpr (__cc_is_array<_Value> || !__is_constructible(_Value, _T &))
			return false;
		else
			return __accepts<_At, _Value, _A...>() &&
			       (!__accepts<_At, __cc_only_reference<_T>, _A...>() || __accepts<_At, __cc_stranger, _A...>());
	}

	template <int _At, class _T, class... _A> struct __kept { typedef typename __cc_bare<_T>::__type __type; };
	template <int _At, class _T, class... _A> struct __kept<_At, _T &, _A...>
		: __cc_if<__copies<_At, _T, _A...>((_T *)0), typename __cc_bare<_T>::__type, _T &> {};

	template <int, class _T> struct __argument { _T __value; };
	template <class... _T> struct __job : __argument<_I, _T>... {
		_Call __call;
		void operator()(__cc_branch) { __call(__cc_branch(), static_cast<_T &&>(__argument<_I, _T>::__value)...); }
	};

	template <class... _A> static void __start(const __cc_type *__kind, _Call &__call, _A &&...__a)
	{
		__job<typename __kept<_I, _A, _A...>::__type...> __whole{{__CC_MOVE(_A, __a)}..., __CC_MOVE(_Call, __call)};
		__cc_parcel<decltype(__whole)> __parcel(__whole);
		__cc_create(__kind, __parcel.__run, &__parcel, sizeof __parcel, __cc_getpriority(__cc_mypid()), 0, 0);
	}
};

template <class _Call, class... _A> void __cc_spawn(const __cc_type *__kind, _Call __call, _A &&...__a)
{
	constexpr bool __fits = __cc_accepts<_Call, _A...>(0);
	static_assert(__fits, "this spawn names no function that can be called with these arguments");
	if constexpr (__fits)
		__cc_spawner<_Call, __integer_pack(int(sizeof...(_A)))...>::__start(__kind, __call, __CC_MOVE(_A, __a)...);
}

/* The object of "spawn object.f()". A temporary and a process value go with the task; any other stays where it is. */
template <class _T> struct __cc_receiver { _T __object; };
template <class _T> auto __cc_receiver_of(_T &&__object)
{
	typedef typename __cc_bare<_T>::__type _Value;
	return __cc_receiver<typename __cc_if<__is_base_of(__cc_value<_Value>, _Value), _Value, _T>::__type>{__CC_MOVE(_T, __object)};
}

/* Held through the body of an atomic function. The null object stands for all functions that have none. */
class __cc_atomic {
	struct __cc_exclusion *__held;

public:
	void __enter(const volatile void *__object, const void *__class);
	~__cc_atomic();
};

/*
 * A base class may lie anywhere in an object. So the locks belong to its roots:
 * the classes that have atomic functions, and inherit none. A root and its first
 * member have one address, so a lock is known by its class too.
 */
template <class _T, class = _T> constexpr bool __cc_is_marked = false;
template <class _T> constexpr bool __cc_is_marked<_T, typename _T::__cc_marked> = true;
template <class _T> char __cc_class;

template <class...> struct __cc_classes;
template <class _T> struct __cc_bases { typedef __cc_classes<__direct_bases(_T)...> __type; };

template <class _T, bool = __cc_is_marked<_T>, class = typename __cc_bases<_T>::__type> struct __cc_roots;
template <class _T, bool _Marked, class... _Bases> struct __cc_roots<_T, _Marked, __cc_classes<_Bases...>> {
	static constexpr int __inherited = (0 + ... + __cc_roots<_Bases>::__count), __count = __inherited ? __inherited : _Marked;

	static void __enter(const volatile _T *__object, __cc_atomic *&__next)
	{
		if constexpr (__inherited != 0)
			(__cc_roots<_Bases>::__enter((const volatile _Bases *)__object, __next), ...);
		else if constexpr (_Marked)
			__next++->__enter(__object, &__cc_class<_T>);
	}
};

template <class _T> class __cc_atomic_object {
	__cc_atomic __locks[__cc_roots<_T, true>::__count];

public:
	explicit __cc_atomic_object(const volatile _T *__object)
	{
		__cc_atomic *__next = __locks;
		__cc_roots<_T, true>::__enter(__object, __next);
	}
};

#endif
