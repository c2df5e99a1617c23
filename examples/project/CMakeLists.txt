# cmake -B build -DCMAKE_TOOLCHAIN_FILE="$(backplane cc --print-cmake-toolchain)"
# cmake --build build
# backplane run build/squares
cmake_minimum_required(VERSION 3.19)
project(squares C)

set(CMAKE_C_STANDARD 11)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)

add_library(counter STATIC counter.cc square.c)
target_include_directories(counter PUBLIC include)

add_executable(squares main.cc)
target_link_libraries(squares counter)

enable_testing()
add_test(NAME squares COMMAND squares)
