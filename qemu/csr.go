package qemu

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/concurrent-c/backplane/internal/util/rsp"
)

// A CSR is the number of a control and status register.
type CSR int

// The CSRs that the host uses.
const (
	Status          CSR = 0x100 // sstatus
	InterruptEnable CSR = 0x104 // sie
	TimeCompare     CSR = 0x14d // stimecmp
	Cycle           CSR = 0xc00
)

var sieDescription = regexp.MustCompile(`name="sie"[^>]*regnum="(\d+)"`)

// number returns the stub's register number for a CSR: the CSR's own plus a base that QEMU chooses.
func (s *Stub) number(r CSR) int {
	if s.firstCSR == 0 {
		if m := sieDescription.FindStringSubmatch(s.ask("qXfer:features:read:riscv-csr.xml:0,7d0")[0]); m != nil {
			n, _ := strconv.Atoi(m[1])
			s.firstCSR = n - int(InterruptEnable)
		} else if s.err == nil {
			s.err = errors.New("QEMU does not describe its control registers")
		}
	}
	return s.firstCSR + int(r)
}

// CSR reads a hart's control register.
func (s *Stub) CSR(hart int, r CSR) uint64 { return s.register(hart, s.number(r)) }

// SetCSR writes a hart's control register.
func (s *Stub) SetCSR(hart int, r CSR, value uint64) {
	s.ask(selectHart(hart), fmt.Sprintf("P%x=%s", s.number(r), rsp.Hex(value)))
}
