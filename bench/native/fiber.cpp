// A request and reply between two of Boost's fibers, over two unbuffered channels. This is plain C++, for g++.
#include <boost/fiber/all.hpp>
#include <chrono>
#include <cstdio>

constexpr int rounds = 5, trips = 200000;

int main()
{
	boost::fibers::unbuffered_channel<int> request, reply;
	boost::fibers::fiber server([&] {
		for (int value : request)
			reply.push(value + 1);
	});
	bool right = true;

	for (int round = 0; round < rounds; round++) {
		auto start = std::chrono::steady_clock::now();
		int value = 0;
		for (int i = 0; i < trips; i++) {
			request.push(value);
			value = reply.value_pop();
		}
		std::chrono::duration<double, std::nano> took = std::chrono::steady_clock::now() - start;
		std::printf("%f Boost.Fiber request and reply\n", took.count() / trips);
		right = right && value == trips;
	}
	request.close();
	server.join();
	return !right;
}
