package control

import (
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/util/rsp"
)

// A store is the memory that an instruction is about to write.
type store struct {
	addr abi.Addr
	size uint64

	// failure is the register in which a store-conditional says that it has not written, or 0.
	failure uint32
}

// Major opcodes, and the functions of an atomic instruction that do not simply write.
const (
	opStore      = 0x23
	opStoreFloat = 0x27
	opAtomic     = 0x2f

	loadReserved     = 2
	storeConditional = 3
)

// decodeStore says what an instruction of RV64GC writes, given the registers before it. The size is 0 if it writes nothing.
func decodeStore(op uint32, x *rsp.Registers) store {
	field := func(low, width int) uint32 { return op >> low & (1<<width - 1) }
	at := func(base uint32, offset int32, size uint64) store {
		return store{addr: abi.Addr(x[base] + uint64(offset)), size: size}
	}
	const (
		fsd, sw, sd            = 5, 6, 7 // the functions of the compressed stores
		fromRegister, fromSP   = 0, 2    // and their quadrants
		firstCompactedRegister = 8
	)
	quadrant, function, base := field(0, 2), field(13, 3), firstCompactedRegister+field(7, 3)
	switch major := field(0, 7); {
	case major == opStore || major == opStoreFloat:
		return at(field(15, 5), int32(op)>>25<<5|int32(field(7, 5)), 1<<field(12, 2))
	case major == opAtomic && field(27, 5) != loadReserved:
		s := at(field(15, 5), 0, 1<<field(12, 2))
		if field(27, 5) == storeConditional {
			s.failure = field(7, 5)
		}
		return s
	case quadrant == fromRegister && function == sw:
		return at(base, int32(field(10, 3)<<3|field(6, 1)<<2|field(5, 1)<<6), 4)
	case quadrant == fromRegister && (function == sd || function == fsd):
		return at(base, int32(field(10, 3)<<3|field(5, 2)<<6), 8)
	case quadrant == fromSP && function == sw:
		return at(abi.SP, int32(field(9, 4)<<2|field(7, 2)<<6), 4)
	case quadrant == fromSP && (function == sd || function == fsd):
		return at(abi.SP, int32(field(10, 3)<<3|field(7, 3)<<6), 8)
	}
	return store{}
}

// isProbe reports whether an instruction is "amoor.w zero, zero", by which a checked program only tests that it may write.
func isProbe(op uint32) bool {
	const probe, addressRegister = 0x4000202f, 31 << 15
	return op&^addressRegister == probe
}
