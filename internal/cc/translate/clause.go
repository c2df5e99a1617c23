package translate

// The expression of a suchthat or by needs no parentheses, and the body of an
// accept needs no braces. So a clause ends where no expression could go on.

var (
	afterClause  = set(`suchthat by treturn`)
	createWords  = set(`with priority processor`)
	operandStops = set(`, ? ; {`)
)

// clause takes the expression of a suchthat or by.
func (t *translator) clause(word string) extent {
	outer, end := t.stop, t.clauseEnd()
	t.stop = end
	defer func() { t.stop = outer }()
	return t.required("an expression after "+word, func() *ctype {
		t.sequence(end)
		return nil
	})
}

func (t *translator) clauseEnd() int {
	afterOperand, creates := false, false
	i := t.pos
	for ; !t.closes(i) && t.text(i) != "{" && t.text(i) != ";"; i = t.after(i) {
		tok := t.at(i)
		if creates && createWords[tok.text] {
			continue
		}
		if afterOperand && t.cannotFollowOperand(i) {
			break
		}
		switch {
		case t.isKeywordBeforeName(i, "create") && t.specs[t.text(i+1)] != nil:
			afterOperand, creates = false, true
		case tok.text == "within" && t.isKeywordBeforeExpression(i, "within") && !afterClause[t.text(i+1)]:
			afterOperand = false
		case tok.text == "(":
			afterOperand = afterOperand || t.text(i-1) == "sizeof" || !t.isCast(i) || afterClause[t.text(t.after(i))]
		case !steps[tok.text]:
			afterOperand = tok.kind == identifier || tok.kind == literal || tok.text == "["
		}
	}
	return i
}

// cannotFollowOperand reports whether the token at i, after an operand, must start a clause or a statement.
func (t *translator) cannotFollowOperand(i int) bool {
	switch tok := t.at(i); {
	case tok.kind == identifier:
		return true
	case tok.kind == keyword:
		return !t.is(i, cppOperators) || tok.text == "new" || tok.text == "delete"
	case t.text(i-1) != ")":
		return false
	case steps[tok.text]:
		return t.isName(i+1) && !afterClause[t.text(i+1)]
	case tok.text == "(":
		return t.text(i+1) == "void" && t.text(i+2) == ")"
	case tok.text == "*" && i == t.after(t.pos): // a product cannot be assigned to
		for !t.closes(i) && !operandStops[t.text(i)] && !assignOperators[t.text(i)] {
			i = t.after(i)
		}
		return assignOperators[t.text(i)]
	}
	return t.text(i) == "::" && !t.is(t.closer(i-1)-1, typeofs)
}

// isCast reports whether the parentheses that open at i hold a type.
func (t *translator) isCast(i int) bool {
	if !t.cpp() {
		return t.startsType(i + 1)
	}
	if t.isTypeWord(i+1) || t.startsProcessType(i+1) {
		return t.is(i+1, typeofs) || t.text(i+2) != "(" || t.text(i+3) == "*"
	}
	name, end := i+1, t.afterTypeName(i+1)
	for j := name; j < end; j = t.afterTemplate(j) {
		name = j
	}
	for t.is(end, qualifiers) || ptrOperators[t.text(end)] {
		end++
	}
	return end == t.closer(i) && t.cppTypeNames()[t.text(name)] != nil
}
