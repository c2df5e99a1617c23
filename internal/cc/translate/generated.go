package translate

// Generated reports whether a line of Probe holds code that the translator wrote, and not a token of the user's.
func (u *Unit) Generated(line int) bool {
	return line >= 1 && line <= len(u.pieces) && u.pieces[line-1].kind == generated
}
