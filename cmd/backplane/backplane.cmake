# A toolchain file that has CMake 3.19 or later build with backplane cc:
#
#     cmake -B build -DCMAKE_TOOLCHAIN_FILE="$(backplane cc --print-cmake-toolchain)"

set(BACKPLANE_BOARD virt CACHE STRING "The board to build for: virt or unix")
find_program(BACKPLANE backplane REQUIRED)
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES BACKPLANE BACKPLANE_BOARD)
foreach(backplane_language C CXX ASM)
	if(NOT CMAKE_${backplane_language}_COMPILER_LOADED)
		set(CMAKE_${backplane_language}_COMPILER "${BACKPLANE}" cc --board=${BACKPLANE_BOARD})
	endif()
	# Unlike gcc, backplane cc optimizes unless it is told not to.
	set(CMAKE_${backplane_language}_FLAGS_DEBUG_INIT -O0)
endforeach()

# There are no precompiled headers or C++ modules, and the linker writes no make rule.
set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)

if(BACKPLANE_BOARD STREQUAL virt)
	set(CMAKE_SYSTEM_NAME Generic)
	set(CMAKE_SYSTEM_PROCESSOR riscv64)

	foreach(backplane_tool ar ranlib nm objcopy objdump readelf strip addr2line)
		string(TOUPPER ${backplane_tool} backplane_name)
		find_program(CMAKE_${backplane_name} riscv64-unknown-elf-${backplane_tool} REQUIRED)
	endforeach()

	# ctest and try_run boot an image. Its arguments must follow "--".
	set(CMAKE_CROSSCOMPILING_EMULATOR sh -c [[image=$1 && shift && exec "$0" run "$image" -- "$@"]] "${BACKPLANE}")
endif()

# A .cc file is Concurrent C, so it takes C's flags and standard, if the project has C at all.
# CMake sets each language's suffixes after it has read a toolchain file, and so
# this file asks to be read again then.
set(CMAKE_USER_MAKE_RULES_OVERRIDE_C "${CMAKE_CURRENT_LIST_FILE}")
set(CMAKE_USER_MAKE_RULES_OVERRIDE_CXX "${CMAKE_CURRENT_LIST_FILE}")
if(CMAKE_C_COMPILER_LOADED)
	list(APPEND CMAKE_C_SOURCE_FILE_EXTENSIONS cc CC)
	list(REMOVE_ITEM CMAKE_CXX_SOURCE_FILE_EXTENSIONS cc CC)
endif()
