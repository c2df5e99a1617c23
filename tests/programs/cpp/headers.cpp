// The C headers under their C++ names.
#include <cassert>
#include <cctype>
#include <cerrno>
#include <cfloat>
#include <climits>
#include <cmath>
#include <cstdarg>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>

#ifdef __BP_UNIX__
using std::isinf; // libstdc++ does not leave it in the global namespace too
#endif

int main()
{
	std::uint8_t letter = std::toupper('a');
	std::size_t length = std::strlen("four");
	std::printf("%c %zu %g %g %ld\n", letter, length, std::sqrt(2.25), std::abs(-0.5), std::abs(-5000000000));
	std::printf("%d %d %d %d\n", !!std::isnan(NAN), !!isinf(HUGE_VAL), std::isfinite(1), std::signbit(-0.0));
}
