package control

import (
	"testing"

	"github.com/concurrent-c/backplane/internal/util/rsp"
)

func TestStoresAreDecoded(t *testing.T) {
	var x rsp.Registers
	for n := range x {
		x[n] = uint64(n) << 16
	}
	const sp, a0 = 2 << 16, 10 << 16
	for _, c := range []struct {
		text string
		op   uint32
		want store
	}{
		{"sb a1,-1(a0)", 0xfeb50fa3, store{a0 - 1, 1, 0}},
		{"sh a1,2046(a0)", 0x7eb51f23, store{a0 + 2046, 2, 0}},
		{"sd t1,-2048(sp)", 0x80613023, store{sp - 2048, 8, 0}},
		{"fsw fa1,36(a0)", 0x02b52227, store{a0 + 36, 4, 0}},
		{"c.sw a1,76(a0)", 0xc56c, store{a0 + 76, 4, 0}},
		{"c.sd a1,168(a0)", 0xf54c, store{a0 + 168, 8, 0}},
		{"c.fsd fa1,80(a0)", 0xa92c, store{a0 + 80, 8, 0}},
		{"c.swsp a1,148(sp)", 0xcb2e, store{sp + 148, 4, 0}},
		{"c.sdsp a1,328(sp)", 0xe6ae, store{sp + 328, 8, 0}},
		{"c.fsdsp fa1,176(sp)", 0xb92e, store{sp + 176, 8, 0}},
		{"amoadd.w a2,a1,(a0)", 0x00b5262f, store{a0, 4, 0}},
		{"sc.d a2,a1,(a0)", 0x18b5362f, store{a0, 8, 12}},
		{"lr.d a2,(a0)", 0x1005362f, store{}},
		{"c.ld a1,8(a0)", 0x650c, store{}},
		{"c.j .", 0xa001, store{}},
	} {
		if got := decodeStore(c.op, &x); got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.text, got, c.want)
		}
	}
}
