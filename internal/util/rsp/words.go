package rsp

import (
	"encoding/binary"
	"encoding/hex"
)

// Hex spells 64-bit registers as packets carry them.
func Hex(words ...uint64) string {
	data, _ := binary.Append(nil, binary.LittleEndian, words)
	return hex.EncodeToString(data)
}

// Unhex fills words from the start of such a text.
func Unhex(text string, words []uint64) error {
	data, err := hex.DecodeString(text)
	if err == nil {
		_, err = binary.Decode(data, binary.LittleEndian, words)
	}
	return err
}

// RISC-V's registers are numbered x0 to x31, then these.
const (
	PC      = 32
	F0      = 33
	NumRegs = F0 + 32
)

// Registers holds them in that order.
type Registers [NumRegs]uint64
