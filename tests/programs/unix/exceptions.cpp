/* The standard library, and exceptions that are each process's own and may unwind through an accept.
 * backplane: board unix
 * backplane: sbcs 1,4
 */
#include "check.h"
#include <iostream>
#include <map>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

process spec table() {
	trans void look(int index, std::string *found);
	trans int mistakes();
};

process body table() {
	std::vector<std::string> words = { "zero", "one" };
	int caught = 0;

	for (;;)
		try {
			select {
				accept look(index, found) { *found = words.at(index); }
			or	accept mistakes() { treturn caught; }
			or	terminate;
			}
		} catch (const std::out_of_range &) {
			caught++;
		}
}

static int destroyed, attempts;
static std::mutex mutex;

struct Counted {
	int uses = 0;
	~Counted() { std::lock_guard<std::mutex> guard(mutex); destroyed++; }
};
static thread_local Counted counted;

// The first attempt throws, and the others wait while the second is under way.
static int construct()
{
	if (++attempts == 1)
		throw std::logic_error("not yet");
	delay 0.002;
	return attempts;
}

process spec thrower(int number);

process body thrower(number) {
	assert(!std::current_exception() && counted.uses++ == 0);
	try {
		try {
			throw number;
		} catch (...) {
			delay 0.001; // the others throw meanwhile
			throw;
		}
	} catch (int again) {
		assert(again == number);
	}
	try {
		static int once = construct();
		assert(once == 2);
	} catch (const std::logic_error &) {
	}
}

process spec handling();

process body handling() {
	try {
		throw 1;
	} catch (int) {
		c_abort(c_mypid());
	}
}

int main()
{
	for (int i = 0; i < 4; i++)
		create handling() processor(i);
	c_wait();
	for (int i = 0; i < 8; i++)
		create thrower(i);
	c_wait();
	std::cout << destroyed << " destroyed\n";

	process table t = create table();
	std::map<int, std::string> found;
	for (int index : { 1, 5, 0 })
		t.look(index, &found[index]);
	for (auto &[index, word] : found)
		std::cout << index << " '" << word << "'\n";
	std::cout << t.mistakes() << " mistake" << std::endl;
}
