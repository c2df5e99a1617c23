package translate

// Looking ahead in C++, where only the shape of the tokens tells what they are.

// afterTemplate is like after, but takes a name together with its template arguments.
func (t *translator) afterTemplate(i int) int {
	if (t.isName(i) || t.text(i) == "template") && t.text(i+1) == "<" {
		return t.afterAngles(i + 1)
	}
	return t.after(i)
}

// afterTypeName returns the index past a qualified name that starts at i, or i if none does.
func (t *translator) afterTypeName(i int) int {
	const longestPath = 16
	end := i
	if t.text(i) == "::" {
		i++
	}
	for n := 0; n < longestPath && t.isName(i); n++ {
		if end = t.afterTemplate(i); t.text(end) != "::" {
			break
		}
		i = end + 1
	}
	return end
}

// commaList splits tokens at the commas outside brackets and template arguments.
func (t *translator) commaList(e extent) []extent {
	if e.empty() {
		return nil
	}
	var items []extent
	from := e.lo
	for i := e.lo; i < e.hi; i = t.afterTemplate(i) {
		if t.text(i) == "," {
			items, from = append(items, extent{from, i}), i+1
		}
	}
	return append(items, extent{from, e.hi})
}

// typeFollows reports whether a type comes after the word at i, which then cannot be one itself.
func (t *translator) typeFollows(i int) bool {
	return t.isTypeWord(i+1) && !t.is(i+1, qualifiers) || t.isName(i+1) && t.isName(i+2)
}

// functionBefore returns the name of the function whose body opens at i, or "" if that is not plain to see.
func (t *translator) functionBefore(i int) string {
	for i--; t.is(i, qualifiers) || t.text(i) == "noexcept"; {
		i--
	}
	if name := t.closer(i) - 1; t.text(i) == ")" && t.isName(name) {
		return t.text(name)
	}
	return ""
}

// closesClass reports whether the brace at i ends the body of a class or an enumeration.
func (t *translator) closesClass(i int) bool {
	for i = t.closer(i) - 1; i >= 0 && !t.is(i, tags); i-- {
		if t.text(i) == ")" && t.is(t.closer(i)-1, annotations) {
			i = t.closer(i)
		} else if t.closes(i) || t.text(i) == ";" || t.text(i) == "{" {
			return false
		}
	}
	return i >= 0
}

// cppTypeNames returns the names that the file declares as types, in any scope.
// Each maps to voidType if it plainly means void, and otherwise to a type of no interest.
func (t *translator) cppTypeNames() map[string]*ctype {
	if t.words.typeNames != nil {
		return t.words.typeNames
	}
	names, other := map[string]*ctype{}, new(ctype)
	for i := 0; i < t.end(); i++ {
		switch word := t.text(i); {
		case word == "using" && t.text(i+2) == "=" && t.text(i+3) == "void" && t.text(i+4) == ";":
			names[t.text(i+1)] = voidType
		case word == "typedef" && t.text(i+1) == "void" && t.text(i+3) == ";":
			names[t.text(i+2)] = voidType
		case word == "using" && t.text(i+2) == "=", t.is(i, tags) && t.isName(i+1):
			names[t.text(i+1)] = other
		case word == "typedef":
			for j := i + 1; !t.closes(j) && t.text(j) != ";" && t.text(j) != "typedef"; j = t.after(j) {
				if t.isName(j) && names[t.text(j)] == nil {
					names[t.text(j)] = other
				} else if t.hasPointerShape(j) {
					names[t.text(j+2)] = other
				}
			}
		}
	}
	t.words.typeNames = names
	return names
}
