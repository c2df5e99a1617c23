#!/bin/sh
# usage: dist.sh VERSION FOLDER
# Leaves an archive in FOLDER whose command holds the built kernels, and so needs no Go.
set -eu

version=$1
name=backplane-$version-linux-$(go env GOARCH)
mkdir -p "$2"
out=$(cd "$2" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/$name" "$work/$name/licenses"

# With -trimpath the command holds no path of this machine, and Go's build cache serves any checkout.
export CGO_ENABLED=0
kernel=$(go run -trimpath ./internal/toolchain/onboard -kernel)
replace="\"internal/toolchain/prebuilt/image\": \"$kernel\""
if [ "$(go env GOARCH)" = amd64 ]; then
	unix=$(go run -trimpath ./internal/toolchain/onboard -unix-kernel)
	replace="$replace, \"internal/toolchain/prebuilt/kernel.o\": \"$unix\""
fi
printf '{"Replace": {%s}}' "$replace" >"$work/overlay.json"
go build -trimpath -buildvcs=false -overlay "$work/overlay.json" -ldflags "-X main.version=$version" -o "$work/$name/backplane" ./cmd/backplane
cp -R LICENSE README.md docs examples "$work/$name"

# The command and its kernel hold code of Go and of these modules.
{
	echo "go $(go env GOROOT)"
	go list -m -f '{{.Path}} {{.Dir}}' github.com/usbarmory/tamago
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/backplane
} | sort -u | while read -r module dir; do
	cat "$dir"/LICEN[SC]E* >"$work/$name/licenses/$(echo "$module" | tr / _).txt"
done

tar -C "$work" --owner=0 --group=0 -czf "$out/$name.tar.gz" "$name"
echo "$out/$name.tar.gz"
