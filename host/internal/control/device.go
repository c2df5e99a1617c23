package control

// ReadRegisters loads device registers of width bytes each, at their bus addresses. It stops
// a running machine for a moment. A device sees each load, as if an SBC had made it.
func (t *Target) ReadRegisters(addresses []uint64, width int) (registers [][]byte, err error) {
	err = t.whileStopped(func() error {
		if t.over {
			return ErrEnded
		}
		registers = t.stub.Read(addresses, width)
		return t.stub.Err()
	})
	return registers, err
}
