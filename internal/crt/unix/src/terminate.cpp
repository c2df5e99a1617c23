// C++'s part in a run that ends badly. An exception that nobody catches is a run-time error.
#include "runtime.h"
#include <cstdlib>
#include <cxxabi.h>
#include <exception>
#include <fstream>
#include <iostream>
#include <typeinfo>

static void __bp_terminate()
{
	const std::type_info *type = abi::__cxa_current_exception_type();

	if (!__bp_self)
		__gnu_cxx::__verbose_terminate_handler();
	if (!type)
		fail("std::terminate was called");
	const char *name = abi::__cxa_demangle(type->name(), nullptr, nullptr, nullptr);
	if (!name)
		name = type->name();
	try {
		throw;
	} catch (const std::exception &e) {
		__bp_failf("uncaught exception %s: %s", name, e.what());
	} catch (...) {
		__bp_failf("uncaught exception of type %s", name);
	}
}

// For halt.c. These streams have buffers of their own after sync_with_stdio(false).
extern "C" void __bp_flush_iostreams()
{
	static std::ios_base::Init streams; // the run may end before the constructors

	for (std::ostream *stream : { &std::cout, &std::clog })
		if (auto *buffer = dynamic_cast<std::filebuf *>(stream->rdbuf()))
			buffer->pubsync();
}

// Every C++ file names it, through <bp/board.h>, and so has it linked.
extern "C" __attribute__((constructor(101))) void __bp_catch_terminate()
{
	std::set_terminate(__bp_terminate);
}
