/* The line is the program's, although the library's header throws.
 * backplane: board unix
 * backplane: status 122
 * backplane: stderr \Abackplane: run-time error in victim \(pid 2\) on SBC \d: uncaught exception std::out_of_range: vector
 * backplane: stderr ^    at uncaught.cpp:15 in
 * backplane: sbcs 1,2 */
#include <cstdio>
#include <cstdlib>
#include <vector>

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	std::vector<int> none;
	exit(none.at(zero));
}

int main(void) { create victim(0); }
