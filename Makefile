PROG ?= examples/philosophers.cc
SBCS ?= 4
ARGS ?=
SOAK_SEEDS ?= 1000000
SOAK_SECONDS ?= 60
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)

ONBOARD := go run ./internal/toolchain/onboard
BOARD_CODE := ./board ./board/virt/... ./kernel ./internal/boot/... ./internal/gotask ./tasks ./locks ./smp ./drivers

# With cgo on, Go refuses the root package once a user has saved a .cc or .c file
# in this folder. It holds only a comment and nothing imports it, so it is left out.
LIST := go list -e ./... | grep -vxF "$$(go list -m)"
# The packages whose tests run under the race detector. Package layout is slow there, and starts no goroutine.
RACED := backplane/(kernel|host(?!/internal/layout)|internal/util/cache|tasks|locks|smp)(/|$$)

.PHONY: qemu-smp build setup test soak lint bench dist clean

# Standard output carries the program's bytes and nothing else.
qemu-smp: setup build
	@bin/backplane run --sbcs $(SBCS) "$(PROG)" -- $(ARGS)

build:
	@CGO_ENABLED=0 go build -buildvcs=false -ldflags "-X main.version=$(VERSION)" -o bin/backplane ./cmd/backplane

setup:
	@scripts/setup.sh

# lint has vetted everything, so go test need not. No core is to stand idle: the raced packages, which
# often wait, run one more at a time than there are cores, and ./tests, which takes longest, starts first.
test: lint
	@scripts/setup.sh test
	CGO_ENABLED=1 go test -vet=off -race -p $$(($$(nproc) + 1)) $$($(LIST) | grep -P '$(RACED)')
	go test -vet=off -count=1 -timeout 30m ./tests $$($(LIST) | grep -vP '$(RACED)')

soak: setup build
	go run ./internal/modelcheck -seeds $(SOAK_SEEDS) -bound 3
	go run ./internal/modelcheck -kernel general -seeds 100000 -bound 2
	go run ./internal/modelcheck -mutants -seeds 20000 -bound 2
	go run ./internal/modelcheck -lan -seeds $$(($(SOAK_SEEDS) / 4))
	go run ./internal/modelcheck -lan -mutants -seeds 100000
	go test -count=1 -timeout 60m ./tests -run TestPOSIX -posix.schedules 200
	go test -count=1 ./tests -run TestCheckMemory -memory.all
	go test -count=1 ./tests -run TestRaces -races.all
	bin/backplane test --explore 1 examples/ccxx/mesh.cpp
	go test -count=1 -timeout 120m ./tests -run TestGosOwnTests -std.all
	@# The examples that are left out are wrong on purpose.
	bin/backplane test --check --sbcs 2 --timeout 300s --exclude 'examples/(explore|microkernel/counter)|/deadlock' tests/programs examples
	for sbcs in 1 2 4 8; do for slice in 100us 5ms; do \
		bin/backplane run --sbcs $$sbcs --slice $$slice --timeout $$(($(SOAK_SECONDS) + 120))s tests/programs/kernel/stress.cc -- $(SOAK_SECONDS) || exit; \
	done; done
	for sbcs in 1 4; do for slice in 100us 5ms; do \
		bin/backplane run --sbcs $$sbcs --slice $$slice --timeout $$(($(SOAK_SECONDS) + 120))s ./tests/testdata/go/stress -- $(SOAK_SECONDS) || exit; \
	done; done

lint:
	@scripts/setup.sh unix
	@untidy=$$(gofmt -l .) && test -z "$$untidy" || { echo "gofmt would change:" $$untidy; exit 1; }
	go vet $$($(LIST))
	go tool staticcheck $$($(LIST))
	CGO_ENABLED=1 go vet -tags unixboard ./internal/boot/unix
	CGO_ENABLED=1 go tool staticcheck -tags unixboard ./internal/boot/unix
	$(ONBOARD) go vet $(BOARD_CODE)
	$(ONBOARD) "$$(go tool -n staticcheck)" $(BOARD_CODE)

bench:
	@scripts/setup.sh bench
	@go run ./bench

dist:
	@scripts/dist.sh $(VERSION) dist

clean:
	rm -rf bin dist
