package debuginfo

// Files returns the names of the source files that a frame of this program can have.
func (info *Info) Files() map[string]bool {
	names := map[string]bool{}
	if info.dwarf == nil {
		return names
	}
	survive(func() {
		for units := info.reader(); ; units.SkipChildren() {
			unit, err := units.Next()
			if err != nil || unit == nil {
				return
			}
			if lines := info.lineReader(unit); lines != nil {
				for _, file := range lines.Files() {
					if file != nil {
						names[file.Name] = true
					}
				}
			}
		}
	})
	return names
}
