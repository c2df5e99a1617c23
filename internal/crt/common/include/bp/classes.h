/*
 * Processes and transactions as C++ classes. A block is laid out like the
 * structure that the same spec gives in C, so the two languages can call each other.
 */
#ifndef __BP_CLASSES_H
#define __BP_CLASSES_H
#pragma GCC system_header

#define __CC_METHOD __attribute__((__always_inline__))
#define __CC_MOVE(T, x) static_cast<T &&>(x)

/* A placement new that needs no header. */
struct __cc_at {
	void *__where;
};
inline void *operator new(decltype(sizeof 0), __cc_at __at) { return __at.__where; }

/* Process values */

constexpr bool operator==(__cc_anytype __a, __cc_anytype __b) { return __a.__pid == __b.__pid; }
constexpr bool operator!=(__cc_anytype __a, __cc_anytype __b) { return __a.__pid != __b.__pid; }

template <class _Process> struct __cc_value {
	constexpr operator __cc_anytype() const { return __CC_ANY(static_cast<const _Process *>(this)->__pid); }
	constexpr explicit operator bool() const { return static_cast<const _Process *>(this)->__pid; }
	constexpr explicit operator long() const { return static_cast<const _Process *>(this)->__pid; }
	constexpr explicit operator unsigned long() const { return static_cast<const _Process *>(this)->__pid; }
};

/* Gives an anytype the type _Likely, and leaves other processes as they are. */
template <class _Likely> _Likely __cc_typed(__cc_anytype __p) { return __p; }
template <class _Likely, class _Process> _Process __cc_typed(const __cc_value<_Process> &__p)
{
	return static_cast<const _Process &>(__p);
}

/*
 * One argument. The kernel copies a detached block, that of a create or an
 * asynchronous call, byte by byte. So an object that cannot be copied that way
 * stays with a caller that waits, and otherwise moves to the heap.
 */
template <int _Index, class _T, bool _Detached, bool = __is_trivially_copyable(_T)> struct __cc_slot {
	_T __value;
	__CC_METHOD __cc_slot(_T &__a) : __value(__CC_MOVE(_T, __a)) {}
	__CC_METHOD const _T &__look() { return __value; }
	__CC_METHOD _T __take() { return __CC_MOVE(_T, __value); }
};

template <int _Index, class _T, bool _Detached> struct __cc_slot<_Index, _T, _Detached, false> {
	_T *__object;
	__cc_slot(_T &__a) : __object(_Detached ? ::new _T(__CC_MOVE(_T, __a)) : __builtin_addressof(__a)) {}
	const _T &__look() { return *__object; }
	_T __take()
	{
		struct __owner {
			_T *__object;
			~__owner()
			{
				if (_Detached)
					::delete __object;
			}
		} __source{__object};
		return __CC_MOVE(_T, *__object);
	}
};

template <class _T, class _Reference> struct __cc_reference_slot {
	_T *__object;
	__cc_reference_slot(_T &__a) : __object(__builtin_addressof(__a)) {}
	_T &__look() { return *__object; }
	_Reference __take() { return static_cast<_Reference>(*__object); }
};

template <int _Index, class _T, bool _Detached>
struct __cc_slot<_Index, _T &, _Detached, false> : __cc_reference_slot<_T, _T &> {
	using __cc_reference_slot<_T, _T &>::__cc_reference_slot;
};

template <int _Index, class _T, bool _Detached>
struct __cc_slot<_Index, _T &&, _Detached, false> : __cc_reference_slot<_T, _T &&> {
	using __cc_reference_slot<_T, _T &&>::__cc_reference_slot;
};

/* A result. Until treturn sets it, it is zero, or what the default constructor makes. */

#define __CC_NO_RESULT "the transaction ended without a result, and its type has no default"

template <class _R, bool = __is_trivially_copyable(_R)> struct __cc_result {
	union {
		char __bytes[sizeof(_R)];
		_R __value;
	};
	__CC_METHOD __cc_result() : __bytes() {}
	__CC_METHOD void __cc_treturn(_R __r) { ::new (__cc_at{__bytes}) _R(__CC_MOVE(_R, __r)); }
	__CC_METHOD _R __yield() { return __CC_MOVE(_R, __value); }
};

template <class _R> struct __cc_result<_R, false> {
	union {
		_R __value;
	};
	bool __set = false;
	__cc_result() {}
	~__cc_result()
	{
		if (__set)
			__value.~_R();
	}
	void __cc_treturn(_R __r)
	{
		::new (__cc_at{(void *)__builtin_addressof(__value)}) _R(__CC_MOVE(_R, __r));
		__set = true;
	}
	_R __yield()
	{
		if (__set)
			return __CC_MOVE(_R, __value);
		if constexpr (__is_constructible(_R))
			return _R();
		else
			__CC_FAIL(__CC_NO_RESULT);
	}
};

template <class _R> struct __cc_result<_R &, false> {
	_R *__object = nullptr;
	void __cc_treturn(_R &__r) { __object = __builtin_addressof(__r); }
	_R &__yield()
	{
		if (!__object)
			__CC_FAIL(__CC_NO_RESULT);
		return *__object;
	}
};

template <> struct __cc_result<void, false> {
	__CC_METHOD void __yield() {}
};

template <int... _Index> struct __cc_indices {};

template <class _R, bool _Detached, class _Indices, class... _A> struct __cc_numbered_block;

template <class _R, bool _Detached, int... _Index, class... _A>
struct __cc_numbered_block<_R, _Detached, __cc_indices<_Index...>, _A...> : __cc_result<_R>, __cc_slot<_Index, _A, _Detached>... {
	__CC_METHOD __cc_numbered_block(_A &...__a) : __cc_slot<_Index, _A, _Detached>(__a)... {}

	template <int _N, class _T, bool _Plain> __CC_METHOD static auto &__at(__cc_slot<_N, _T, _Detached, _Plain> &__slot)
	{
		return __slot;
	}
	template <int _N> __CC_METHOD decltype(auto) __look() { return __at<_N>(*this).__look(); }
	template <int _N> __CC_METHOD decltype(auto) __take() { return __at<_N>(*this).__take(); }
};

template <class _R, bool _Detached, class... _A>
using __cc_block = __cc_numbered_block<_R, _Detached, __cc_indices<__integer_pack((int)sizeof...(_A))...>, _A...>;

/* Whether a block can hold a type. A spec may name one that it cannot, in a transaction that the file never uses. */
template <class _T, class = void> constexpr bool __cc_concrete = false;
template <class _T> constexpr bool __cc_concrete<_T, decltype(void(sizeof(_T)))> = !__is_abstract(_T);
template <class _T> constexpr bool __cc_fits_slot = __cc_concrete<_T>;
template <class _T> constexpr bool __cc_fits_slot<_T &> = true;
template <class _T> constexpr bool __cc_fits_slot<_T &&> = true;
template <class _R> constexpr bool __cc_fits_result = __is_same(_R, void) || __cc_fits_slot<_R>;
template <class _R> constexpr bool __cc_fits_result<_R &&> = false;

/* Instantiates a block if it can be, so that the debugging information has its members. It is always true. */
template <class _Block, class _R, class... _A> constexpr bool __cc_instantiate()
{
	if constexpr ((__cc_fits_result<_R> && ... && __cc_fits_slot<_A>))
		return sizeof(_Block) != 0;
	return true;
}

/* Timed calls */

/* "x, __cc_pass()" is x. */
struct __cc_pass {};
template <class _T> __CC_METHOD inline _T operator,(_T &&__x, __cc_pass) { return __CC_MOVE(_T, __x); }

template <class _R> struct __cc_outcome {
	bool __met;
	__cc_result<_R> __result;
	__cc_outcome(bool __m, __cc_result<_R> &__r) : __met(__m)
	{
		if constexpr (!__is_same(_R, void))
			if (__m)
				__result.__cc_treturn(__r.__yield());
	}
	_R __take() { return __result.__yield(); }
	static _R __zero() { return _R(0); }
	static auto __pass()
	{
		if constexpr (!__is_same(_R, void))
			return __cc_pass();
	}
};

template <class _Callee, class _Signature> struct __cc_timed;

template <class _Callee, class _R, class... _A> struct __cc_timed<_Callee, _R(_A...)> {
	double __seconds;
	_Callee __callee;
	__CC_METHOD __cc_outcome<_R> operator()(_A... __a) const
	{
		__cc_block<_R, false, _A...> __b(__a...);
		__cc_limit __limit = {__seconds, 0};
		__callee.__send(&__b, sizeof __b, &__limit);
		return __cc_outcome<_R>(__limit.__met, __b);
	}
};

template <class _Signature> struct __cc_pointer;

/* A transaction of a process. It overlays the process value, whose word it reads as its own. */

template <class _Process, int _Number, int _Async, class _Signature> struct __cc_entry;

template <class _Process, int _Number, int _Async, class _R, class... _A>
struct __attribute__((__may_alias__)) __cc_entry<_Process, _Number, _Async, _R(_A...)> {
	typedef __cc_block<_R, _Async, _A...> __block;
	__cc_pid __pid;

	static constexpr bool __instantiate_block() { return __cc_instantiate<__block, _R, _A...>(); }

	__CC_METHOD void __send(void *__b, unsigned long __size, __cc_limit *__limit) const
	{
		if (_Async)
			__cc_post(__pid, _Process::__cc_spec(), _Number, __b, __size, __limit);
		else
			__cc_meet(__pid, _Process::__cc_spec(), _Number, __b, __size, __limit);
	}

	__CC_METHOD _R operator()(_A... __a) const
	{
		__block __b(__a...);
		__send(&__b, sizeof __b, nullptr);
		return __b.__yield();
	}

	/* What C calls through a pointer to the transaction. */
	static _R __stub(__cc_pid __p, __cc_limit *__limit, _A... __a)
	{
		__block __b(__a...);
		__cc_entry{__p}.__send(&__b, sizeof __b, __limit);
		return __b.__yield();
	}

	unsigned long __point() const
	{
		static const __cc_target __target = {_Process::__cc_spec(), _Number, sizeof(__block), _Async, (void (*)(void))__stub};
		return __cc_point(__pid, &__target);
	}

	__cc_pointer<_R(_A...)> operator&() const { return *this; }
};

template <class _R, class... _A> struct __cc_pointer<_R(_A...)> {
	unsigned long __bits;

	__cc_pointer() = default;
	constexpr __cc_pointer(decltype(nullptr)) : __bits(0) {}
	template <class _Process, int _Number, int _Async>
	__cc_pointer(const __cc_entry<_Process, _Number, _Async, _R(_A...)> &__entry) : __bits(__entry.__point())
	{
	}

	constexpr explicit operator bool() const { return __bits; }
	friend constexpr bool operator==(__cc_pointer __a, __cc_pointer __b) { return __a.__bits == __b.__bits; }
	friend constexpr bool operator!=(__cc_pointer __a, __cc_pointer __b) { return __a.__bits != __b.__bits; }
	constexpr __cc_pointer operator*() const { return *this; }

	void __send(void *__b, unsigned long __size, __cc_limit *__limit) const
	{
		const __cc_target *__t = __cc_target_of(__bits);
		(__t->__async ? __cc_post : __cc_meet)(__cc_pid_of(__bits), __t->__type, __t->__trans, __b, __size, __limit);
	}

	template <bool _Detached> _R __call(_A &...__a) const
	{
		__cc_block<_R, _Detached, _A...> __b(__a...);
		__send(&__b, sizeof __b, nullptr);
		return __b.__yield();
	}

	_R operator()(_A... __a) const { return __cc_target_of(__bits)->__async ? __call<true>(__a...) : __call<false>(__a...); }
};

template <class _Process, int _Number, int _Async, class _Signature>
__CC_METHOD inline auto __cc_c_within(double __seconds, const __cc_entry<_Process, _Number, _Async, _Signature> &__entry)
{
	static_assert(!_Async, "an asynchronous transaction cannot be timed");
	return __cc_timed<__cc_entry<_Process, _Number, _Async, _Signature>, _Signature>{__seconds, __entry};
}

template <class _Signature> auto __cc_c_within(double __seconds, __cc_pointer<_Signature> __pointer)
{
	return __cc_timed<__cc_pointer<_Signature>, _Signature>{__seconds, __pointer};
}

template <class _Process, int _Number, int _Async, class _Signature>
int __cc_c_c_transcount(const __cc_entry<_Process, _Number, _Async, _Signature> &__entry)
{
	return __cc_transcount(__entry.__pid, _Number);
}

template <class _Signature> int __cc_c_c_transcount(__cc_pointer<_Signature> __pointer)
{
	return __cc_pointer_count(__pointer.__bits);
}

template <class _R, class... _A> void __cc_c_c_associate(long __irq, __cc_pointer<_R(_A...)> __pointer)
{
	static_assert(sizeof...(_A) == 0, "the transaction of an interrupt cannot have parameters");
	__cc_pointer_associate(__irq, __pointer.__bits);
}

template <class _Process, int _Number, int _Async, class _Signature>
void __cc_c_c_associate(long __irq, const __cc_entry<_Process, _Number, _Async, _Signature> &__entry)
{
	__cc_c_c_associate(__irq, __cc_pointer<_Signature>(__entry));
}

/* A create with its clauses, ready to be called with its arguments. */

template <class _Process, class _Signature> struct __cc_creator;

template <class _Process, class... _A> struct __cc_creator<_Process, void(_A...)> {
	typedef __cc_block<void, true, _A...> __block;
	long __priority, __placed, __processor;

	static constexpr bool __instantiate_block() { return __cc_instantiate<__block, void, _A...>(); }

	__CC_METHOD __cc_creator(long __p, long __is_placed, long __where) : __priority(__p), __placed(__is_placed), __processor(__where) {}

	__CC_METHOD _Process operator()(_A... __a) const
	{
		__block __b(__a...);
		return __CC_ANY(__cc_create(_Process::__cc_spec(), _Process::__cc_code(), &__b, sizeof __b, __priority, __placed, __processor));
	}
};

#endif
