/*
 * The shapes of the types in a spec, by which the driver finds files that disagree.
 * The numbers are those that the translator's agreement.go gives to the same types in C.
 */
#ifndef __BP_SHAPE_H
#define __BP_SHAPE_H
#pragma GCC system_header

enum { __CC_UNKNOWN_SHAPE = 0, __CC_POINTER_SHAPE = 100, __CC_OBJECT_SHAPE = 1000 };

/* The shape of void or an arithmetic type, whatever its qualifiers; otherwise 0. */
template <class _T> constexpr long __cc_simple_shape()
{
#define __CC_IS(type) __is_same(const volatile _T, const volatile type)
	if constexpr (__is_enum(_T))
		return __cc_simple_shape<__underlying_type(_T)>();
	return __CC_IS(void) ? 1
	     : __CC_IS(bool) ? 2
	     : __CC_IS(signed char) ? 3
	     : __CC_IS(unsigned char) || __CC_IS(char) || __CC_IS(decltype(u8'0')) ? 4
	     : __CC_IS(short) ? 5
	     : __CC_IS(unsigned short) || __CC_IS(char16_t) ? 6
	     : __CC_IS(int) || __CC_IS(wchar_t) ? 7
	     : __CC_IS(unsigned) || __CC_IS(char32_t) ? 8
	     : __CC_IS(long) || __CC_IS(long long) ? 9
	     : __CC_IS(unsigned long) || __CC_IS(unsigned long long) ? 10
	     : __CC_IS(float) ? 11
	     : __CC_IS(double) ? 12
	     : __CC_IS(long double) ? 13
	     : 0;
#undef __CC_IS
}

template <class _T, class = void> constexpr long __cc_object_shape = __CC_UNKNOWN_SHAPE;

/* In C a process value is a pointer to a structure. */
template <class _T>
constexpr long __cc_object_shape<_T, decltype(void(sizeof(_T)))> =
	__is_base_of(__cc_value<_T>, _T) ? __CC_POINTER_SHAPE : __CC_OBJECT_SHAPE + sizeof(_T);

template <class _T> struct __cc_shape {
	static constexpr long __get()
	{
		if constexpr (__cc_simple_shape<_T>() != 0)
			return __cc_simple_shape<_T>();
		else
			return __cc_object_shape<_T>;
	}
};

template <class _T> struct __cc_shape<_T *> {
	static constexpr long __get() { return __CC_POINTER_SHAPE + __cc_simple_shape<_T>(); }
};

template <class _T> struct __cc_shape<const _T> : __cc_shape<_T> {};
template <class _T> struct __cc_shape<_T &> : __cc_shape<_T *> {};
template <class _T> struct __cc_shape<_T &&> : __cc_shape<_T *> {};
template <> struct __cc_shape<__cc_anytype> : __cc_shape<void *> {};
template <class _Signature> struct __cc_shape<__cc_pointer<_Signature>> : __cc_shape<_Signature *> {};

/* The shapes of the result and then the parameters of a transaction or a create. */
template <class _Callee> struct __cc_shapes;

template <class _Process, class _R, class... _A> struct __cc_shapes<__cc_creator<_Process, _R(_A...)>> {
	static constexpr long __list[] = {__cc_shape<_R>::__get(), __cc_shape<_A>::__get()...};
};

template <class _Process, int _Number, int _Async, class _Signature>
struct __cc_shapes<__cc_entry<_Process, _Number, _Async, _Signature>> : __cc_shapes<__cc_creator<_Process, _Signature>> {};

/* Gives a number as an enumerator, which inline assembly takes as a constant even without optimization. */
template <long _N> struct __cc_constant {
	enum : long { __value = _N };
};

#endif
