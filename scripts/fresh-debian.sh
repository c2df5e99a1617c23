#!/bin/sh
# usage: fresh-debian.sh RELEASE COMMAND [ARGS]
#
# Runs COMMAND in a copy of this checkout, on a new and minimal Debian that has
# only what the README asks for: make and Go. It needs root. For example:
#
#     GOTOOLCHAIN=go1.27.3 scripts/fresh-debian.sh trixie make test
#
# Debian comes from $MIRROR, or else from this machine's own apt source.
set -eu

fail() {
	echo "fresh-debian.sh: $*" >&2
	exit 2
}

# debian_source prints the address from which apt gets Debian's main archive.
debian_source() {
	# shellcheck disable=SC2016 # apt expands it
	uri=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1)
	case $uri in
	mirror+file:*) list=${uri#mirror+file:} && awk '/^[a-z]/ { print $1; exit }' "${list%/}" ;;
	*) echo "$uri" ;;
	esac
}

# copy_network_settings lets apt and Go reach, from the new system, what they reach from this one.
copy_network_settings() {
	mkdir -p "$root/etc/ssl/certs" "$root/usr/local/share/ca-certificates"
	for path in /etc/hosts /etc/resolv.conf /usr/local/share/ca-certificates/.; do
		[ ! -e "$path" ] || cp -RL --remove-destination "$path" "$root$path"
	done
	bundle=/etc/ssl/certs/ca-certificates.crt
	cp -L "${SSL_CERT_FILE:-$bundle}" "$root$bundle"
	apt-config dump | grep -E '^Acquire::(https?::|Check-|Retries)' >"$root/etc/apt/apt.conf.d/99host" || true
	mkdir -p "$root/root/.config/go"
	for name in GOPROXY GONOPROXY GOSUMDB GONOSUMDB GOPRIVATE GOINSECURE GOTOOLCHAIN; do
		echo "$name=$(GOTOOLCHAIN=local go env $name)"
	done >"$root/root/.config/go/env"
}

# inside runs a command in the new system, with none of this one's environment but the proxies and the choice of Go.
inside() {
	for name in GOTOOLCHAIN http_proxy https_proxy no_proxy HTTP_PROXY HTTPS_PROXY NO_PROXY; do
		value=$(printenv $name) && set -- "$name=$value" "$@"
	done
	chroot "$root" env -i -C /backplane HOME=/root LANG=C.UTF-8 PATH=/usr/local/go/bin:/usr/sbin:/usr/bin:/sbin:/bin "$@"
}

# make_and_run is the first process of new mount and PID namespaces, so every
# mount and process that it makes ends with it. Go and the checkout are copied,
# not mounted: no folder of this machine is ever visible under $root.
make_and_run() {
	root=$1/root log=$1/log mirror=$2 release=$3
	shift 3
	echo "Making Debian $release" >&2
	debootstrap --variant=minbase --include=make "$release" "$root" "$mirror" >"$log" 2>&1 ||
		{ tail -n 20 "$log" >&2 && fail "debootstrap could not make $release"; }
	copy_network_settings
	cp -RL "$(GOTOOLCHAIN=local go env GOROOT)" "$root/usr/local/go"
	mkdir "$root/backplane"
	tar -c --exclude=./.git --exclude=./bin --exclude=./dist . | tar -x --no-same-owner -C "$root/backplane"
	printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d" # no package starts a service
	chmod +x "$root/usr/sbin/policy-rc.d"
	mount -t proc proc "$root/proc"
	mount -t sysfs -o ro sysfs "$root/sys"
	mount -t devpts -o newinstance,ptmxmode=0666 devpts "$root/dev/pts"
	mount -t tmpfs tmpfs "$root/dev/shm"
	inside "$@"
}

cd "$(dirname "$0")/.."
if [ "${1:-}" = --in-namespaces ] && [ $$ = 1 ]; then
	shift
	make_and_run "$@"
	exit
fi

[ $# -ge 2 ] || fail "usage: fresh-debian.sh RELEASE COMMAND [ARGS]"
[ "$(id -u)" = 0 ] || fail "this needs root: put sudo -E env PATH=\"\$PATH\" before the command"
command -v go >/dev/null || fail "go is missing"
PATH=$PATH:/usr/sbin:/sbin
scripts/setup.sh debootstrap
mirror=${MIRROR:-$(debian_source)}
if [ -z "$mirror" ]; then
	apt-get -qq update >&2 || true
	mirror=$(debian_source)
fi
[ -n "$mirror" ] || fail "apt has no source for Debian: set MIRROR to the address of one"

# The folder is removed from out here, where nothing is mounted in it.
work=$(mktemp -d "${TMPDIR:-/var/tmp}/backplane-debian.XXXXXX")
trap 'rm -rf --one-file-system "$work"' EXIT
trap 'exit 130' HUP INT TERM
unshare --mount --propagation private --pid --fork --kill-child --mount-proc \
	scripts/fresh-debian.sh --in-namespaces "$work" "$mirror" "$@"
