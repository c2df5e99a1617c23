package gotask

// Masters returns how many of Ada's masters t has open. Only t's own kernel calls change that.
func (t *Task) Masters() uint64 {
	t.checkUse()
	return uint64(t.slot.Ada.Masters)
}
