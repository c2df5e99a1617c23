#!/bin/sh
# usage: setup.sh [unix | test | bench | debootstrap]
# Installs whichever of Backplane's system packages are missing. With unix, only those for --board unix.
set -eu

missing=""
want() {
	package=$1
	shift
	"$@" >/dev/null 2>&1 || missing="$missing $package"
}
has_picolibc() {
	test -f "$(riscv64-unknown-elf-gcc -print-file-name=picolibc.specs)"
}
has_header() {
	echo "#include <$1>" | gcc -E -x "$2" -
}

want_unix_board() {
	want gcc command -v gcc
	want g++ command -v g++
	want libc6-dev has_header stdlib.h c
}
want_to_run() {
	# A virtual package: qemu-system-misc provides it on Debian 12, and qemu-system-riscv since.
	want qemu-system-riscv64 command -v qemu-system-riscv64
	want gcc-riscv64-unknown-elf command -v riscv64-unknown-elf-gcc
	want picolibc-riscv64-unknown-elf has_picolibc
	want_unix_board
}

case ${1:-} in
"")
	want_to_run
	;;
unix)
	want_unix_board
	;;
test)
	want_to_run
	want cmake command -v cmake
	want git command -v git
	want gdb-multiarch command -v gdb-multiarch
	want chromium command -v chromium
	;;
bench)
	want_to_run
	want gnat-12-riscv64-linux-gnu command -v riscv64-linux-gnu-gnatmake-12
	want gcc-12-riscv64-linux-gnu command -v riscv64-linux-gnu-gcc-12
	want libc6-dev-riscv64-cross test -f /usr/riscv64-linux-gnu/include/pthread.h
	want qemu-user command -v qemu-riscv64
	want gnat command -v gnatmake
	want libboost-fiber-dev has_header boost/fiber/fiber.hpp c++
	;;
debootstrap)
	want debootstrap command -v debootstrap
	;;
*)
	echo "usage: setup.sh [unix | test | bench | debootstrap]" >&2
	exit 2
	;;
esac
[ -n "$missing" ] || exit 0

as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
if ! command -v apt-get >/dev/null || ! command -v "${as_root:-apt-get}" >/dev/null; then
	echo "Backplane needs these, as Debian names them. Install them and try again:" >&2
	printf '  %s\n' $missing >&2
	exit 1
fi

# Standard output is kept for the program that is about to run.
echo "Installing$missing" >&2
$as_root apt-get -qq update >&2 || echo "Going on with the package lists at hand" >&2
$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends $missing >&2 </dev/null
