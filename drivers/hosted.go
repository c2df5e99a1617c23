//go:build !tamago

package drivers

import "fmt"

var errHosted = fmt.Errorf("%w: devices are only on the virt board; use 'backplane run' or 'backplane test'", ErrNoDevice)

func probeDisk() (sectors int64, err error) { return 0, errHosted }
func probeSerial() error                    { return errHosted }

// Since the probes fail, no driver starts, and nothing below is called.

type virtioDisk struct{}

func resetDisk() *virtioDisk                  { panic(errHosted) }
func (*virtioDisk) submit(request)            { panic(errHosted) }
func (*virtioDisk) acknowledge() bool         { panic(errHosted) }
func (*virtioDisk) outcomeOf(request) outcome { panic(errHosted) }

func (uartRegister) load() byte { panic(errHosted) }
func (uartRegister) store(byte) { panic(errHosted) }
