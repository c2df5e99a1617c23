//go:build tamago

package drivers

import (
	"fmt"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/internal/abi"
)

func probeSerial() error {
	if !virt.SBC.Tables().Boot.Serial {
		return fmt.Errorf("%w: the machine has no serial line; --serial gives it one", ErrNoDevice)
	}
	return nil
}

func (r uartRegister) load() byte       { return virt.Load8(abi.SerialBase + abi.Addr(r)) }
func (r uartRegister) store(value byte) { virt.Store8(abi.SerialBase+abi.Addr(r), value) }
