/* What a sync type becomes. */
#ifndef __BP_SYNC_H
#define __BP_SYNC_H
#pragma GCC system_header

/*
 * The event's count is the one sign that there is a value. The kernel raises it
 * in the writer's last use of the variable, so a reader may then delete it.
 */
struct __cc_once {
	struct __bp_event __defined;
	int __claimed;

	bool __ready() const { return __atomic_load_n(&__defined.__count, __ATOMIC_ACQUIRE); }
	void __await() const;
	void __claim();
	void __publish();
};

template <class _T> class __cc_sync {
	mutable __cc_once __once;
	union {
		char __nothing;
		_T __value;
	};

public:
	constexpr __cc_sync() : __once(), __nothing() {}
	constexpr __cc_sync(_T __v) : __once{{1, 0}, 1}, __value(__CC_MOVE(_T, __v)) {}
	__cc_sync(const __cc_sync &__other) : __cc_sync(__other.__read()) {}
	template <class _U> __cc_sync(const __cc_sync<_U> &__other) : __cc_sync(_T(__other.__read())) {}
	~__cc_sync()
	{
		if (__once.__ready())
			__value.~_T();
	}

	const _T &__read() const
	{
		if (!__once.__ready())
			__once.__await();
		return __value;
	}
	operator const _T &() const { return __read(); }
	auto operator->() const
	{
		if constexpr (__is_class(_T) || __is_union(_T))
			return __builtin_addressof(__read());
		else
			return __read();
	}

	/* The value is returned, not the variable, which a reader may have deleted by then. */
	auto operator=(_T __v)
	{
		__once.__claim();
		::new (__cc_at{(void *)__builtin_addressof(__value)}) _T(__CC_MOVE(_T, __v));
		__once.__publish();
		if constexpr (__is_trivially_copyable(_T))
			return __v;
	}
	template <class _U> auto operator=(const __cc_sync<_U> &__other) { return *this = __other.__read(); }
	void operator=(const volatile __cc_sync &) = delete; /* in place of the implicit one, which would make "s = {1, 2}" ambiguous */
};

/* Before "." and "->", and as an argument of printf, no conversion would read a sync variable. These do, and leave all else alone. */
template <class _T> _T &&__cc_seen(_T &&__v) { return __CC_MOVE(_T, __v); }
template <class _T> const _T &__cc_seen(__cc_sync<_T> &__s) { return __s.__read(); }
template <class _T> const _T &__cc_seen(const __cc_sync<_T> &__s) { return __s.__read(); }
template <class _T> const _T &__cc_seen(__cc_sync<_T> &&__s) { return __s.__read(); }

template <class _T> _T &&__cc_followed(_T &&__p, long) { return __CC_MOVE(_T, __p); }
template <class _T> const _T *__cc_followed_to(const __cc_sync<_T> *__p) { return __builtin_addressof(__p->__read()); }
template <class _T> auto __cc_followed(_T &&__p, int) -> decltype(__cc_followed_to(__p)) { return __cc_followed_to(__p); }

template <class _T> _T __cc_plain(_T __v) { return __v; }
template <class _T> _T __cc_plain(const __cc_sync<_T> &__s) { return __s.__read(); }

#endif
