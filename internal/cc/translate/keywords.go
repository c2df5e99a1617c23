package translate

// The reserved words of GNU C and C++, by the part that they play.
var (
	basicTypes = set(`void char short int long float double signed unsigned _Bool _Complex __complex__ __complex
		__signed __signed__ __int128 __auto_type _Float16 _Float32 _Float64 _Float128 _Float32x _Float64x
		__builtin_va_list __int128_t __uint128_t`)
	storageClasses = set(`typedef extern static auto register inline __inline __inline__ _Noreturn _Thread_local __thread`)
	qualifiers     = set(`const volatile restrict _Atomic __const __const__ __volatile __volatile__ __restrict __restrict__`)
	typeofs        = set(`typeof __typeof __typeof__ __typeof_unqual__ decltype`)
	tags           = set(`struct union enum class typename`)
	annotations    = set(`__attribute__ __attribute _Alignas alignas`) // each is followed by a group
	asms           = set(`asm __asm __asm__`)
	prefixWords    = set(`sizeof _Alignof __alignof __alignof__ __extension__ __real__ __imag__ __real __imag`)
	statementWords = set(`if else while do for switch case default break continue return goto _Static_assert __label__`)

	cppTypes     = set(`bool wchar_t char16_t char32_t`)
	cppOperators = set(`and or xor not bitand bitor compl and_eq or_eq xor_eq not_eq new delete throw`)
	cppWords     = set(`class typename decltype alignas constexpr explicit friend mutable namespace operator private
		protected public static_assert template thread_local try catch using virtual noexcept`)
	notInC = set(`class typename decltype alignas`)

	reservedInC = []map[string]bool{basicTypes, storageClasses, qualifiers, typeofs, tags, annotations, asms, prefixWords, statementWords}
)

func isKeyword(word string, cpp bool) bool {
	if cpp && (cppTypes[word] || cppOperators[word] || cppWords[word]) {
		return true
	}
	for _, words := range reservedInC {
		if words[word] {
			return !notInC[word] && !(cpp && word == "restrict")
		}
	}
	return false
}

// is reports whether the token at i is one of the given reserved words.
func (ts *tokens) is(i int, words map[string]bool) bool {
	tok := ts.at(i)
	return tok.kind == keyword && words[tok.text]
}

// isTypeWord reports whether the token at i is a reserved word that begins a type.
func (ts *tokens) isTypeWord(i int) bool {
	return ts.is(i, basicTypes) || ts.is(i, cppTypes) || ts.is(i, qualifiers) || ts.is(i, tags) || ts.is(i, typeofs)
}
