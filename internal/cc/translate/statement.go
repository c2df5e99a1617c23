package translate

func (t *translator) block() {
	t.openScope()
	defer t.closeScope()
	end := t.closer(t.pos)
	t.pos++
	t.until(end, t.statement)
	t.pos = end + 1
}

// statement parses a statement or, as blocks allow, a declaration.
func (t *translator) statement() {
	t.nest()
	defer t.unnest()
	first, before := t.pos, t.text(t.pos-1)
	lone := before == ")" || before == "else" || before == "do"
	for t.label(lone) {
	}
	t.countStatement(first, lone)
	if t.concurrentStatement() {
		return
	}
	switch start := t.pos; t.peek() {
	case "{":
		if t.counters != nil && !t.fn.counted && before == "}" && t.cpp() { // a constructor's body, after "member{value}"
			t.cppItem()
		} else {
			t.block()
		}
	case "if":
		t.ifStatement()
	case "while", "for":
		t.loop()
	case "do":
		t.doLoop()
	case "switch":
		t.switchStatement()
	case "goto":
		t.pos++
		t.noteGoto()
		if t.isName(t.pos) {
			t.pos++
		}
		t.simpleStatement()
		t.fn.unreachable = true
	case "break", "continue":
		t.checkExit(start)
		t.simpleStatement()
		t.flowJump(start)
	case "return":
		t.returnStatement()
	default:
		if t.cpp() && t.peek() == "try" && t.text(start+1) == "{" {
			t.tryStatement()
		} else if !t.cpp() && t.startsDeclaration(start) {
			t.declaration()
		} else {
			t.simpleStatement()
			t.flowThrough(extent{start, t.pos})
		}
	}
}

func (t *translator) loop() {
	condition := t.loopCondition()
	t.pos++
	loop := t.enterBreakable(false)
	t.fn.loops++
	t.controlled()
	t.fn.loops--
	t.leaveBreakable(loop, loop.reached && !t.alwaysHolds(condition))
}

func (t *translator) doLoop() {
	t.pos++
	loop := t.enterBreakable(false)
	t.fn.loops++
	t.statement()
	t.fn.loops--
	ends := (!t.fn.unreachable || loop.continued) && !t.alwaysHolds(t.loopCondition())
	if t.peek() == "while" {
		t.countDoCondition()
		t.pos++
		t.simpleStatement()
	}
	t.leaveBreakable(loop, ends)
}

// switchStatement assumes that the cases cover every value, with or without a default.
func (t *translator) switchStatement() {
	outer := t.fn.cases
	t.fn.cases = t.fn.accept
	t.pos++
	cases := t.enterBreakable(true)
	t.fn.switches++
	t.controlled()
	t.fn.switches--
	t.leaveBreakable(cases, !t.fn.unreachable)
	t.fn.cases = outer
}

// tryStatement assumes that any handler may be reached.
func (t *translator) tryStatement() {
	skipped := t.fn.unreachable
	t.pos++
	t.block()
	fallsThrough := !t.fn.unreachable
	for t.eat("catch") {
		t.countEntry(t.pos-1, t.after(t.pos))
		t.fn.unreachable = skipped
		t.controlled()
		fallsThrough = fallsThrough || !t.fn.unreachable
	}
	t.fn.unreachable = !fallsThrough
}

func (t *translator) returnStatement() {
	start := t.pos
	t.checkExit(start)
	if t.pos++; t.fn.main && t.peek() == ";" {
		t.replaceToken(start, "return 0")
	}
	if t.fn.result.is(processKind) {
		t.convert(t.operand(t.expression), t.fn.result)
	}
	t.simpleStatement()
	if value := (extent{start + 1, t.pos - 1}); t.fn.accept != nil && !value.empty() && t.text(value.hi) == ";" {
		t.warnOfReturn(value)
		t.replace(extent{start, t.pos}, t.code(start, "{ (void)($); return; }", value))
	} else {
		t.leaveWithoutResult(t.fn.accept, start)
	}
	t.fn.returns, t.fn.unreachable = true, true
}

// concurrentStatement parses one of the new statements, if one is next.
func (t *translator) concurrentStatement() bool {
	switch at := t.pos; {
	case t.dialect == C:
		return false
	case t.startsPar(at):
		t.par()
	case t.startsParfor(at):
		t.parfor()
	case t.startsSpawn(at):
		t.spawn()
	case t.isKeywordBeforeName(at, "accept"):
		t.acceptStatement()
	case t.peek() == "select" && t.text(at+1) == "{" && !t.isTypeName(at):
		t.selectStatement()
	case t.startsTreturn():
		t.treturn()
	case t.isKeywordBeforeExpression(at, "delay"):
		seconds := t.delay()
		t.replace(extent{at, t.pos}, t.code(at, "__cc_c_delay($);", t.parenthesized(seconds)))
	case t.startsTerminate():
		t.replaceToken(at, "__cc_terminate()")
		t.pos += 2
		t.fn.unreachable = true
	default:
		return t.pragma()
	}
	return true
}

func (t *translator) startsTerminate() bool {
	return t.peek() == "terminate" && t.text(t.pos+1) == ";" && !t.isUserDeclared(t.pos)
}

// delay takes "delay seconds;" and returns the expression.
func (t *translator) delay() extent {
	t.pos++
	seconds := t.required("a time after delay", t.expression)
	t.expect(";", "after the time of a delay")
	return seconds
}

// label takes one label or attribute, if there is one.
func (t *translator) label(isLoneBody bool) bool {
	start := t.pos
	switch {
	case t.peek() == "[" && t.text(start+1) == "[":
		t.skip()
	case t.peek() == "case", t.peek() == "default" && t.text(start+1) == ":":
		if t.fn.cases != t.fn.accept {
			t.errorf(start, "a switch cannot jump into an accept")
		} else if t.fn.branch != "" && t.fn.switches == 0 {
			t.errorf(start, "a switch cannot jump into a %s", t.fn.branch)
		}
		t.pos++
		t.expression()
		t.eat(":")
		t.fn.unreachable = false
	case t.isName(start) && t.text(start+1) == ":":
		t.fn.labels = append(t.fn.labels, labelUse{start, t.fn.accept, isLoneBody})
		t.pos += 2
		t.fn.unreachable = false
	case t.text(start+1) == ":" && (t.peek() == "public" || t.peek() == "private" || t.peek() == "protected"):
		t.pos += 2
	}
	return t.pos > start
}

// ifStatement loops over "else if", so that a long chain is not deep nesting.
func (t *translator) ifStatement() {
	fallsThrough := false // from the end of a branch
	for t.eat("if") {
		t.countIf()
		t.eat("constexpr")
		condition, skipped := t.contents(t.pos), t.fn.unreachable
		t.fn.unreachable = skipped || t.neverHolds(condition)
		t.controlled()
		fallsThrough = fallsThrough || !t.fn.unreachable
		t.fn.unreachable = skipped || t.alwaysHolds(condition)
		if !t.eat("else") {
			t.fn.unreachable = !fallsThrough && (t.fn.unreachable || t.opensAdaBlock(condition))
			return
		}
	}
	t.statement()
	t.fn.unreachable = t.fn.unreachable && !fallsThrough
}

// controlled parses the parentheses of an if, loop, switch or catch, and the statement after them.
func (t *translator) controlled() {
	t.openScope()
	defer t.closeScope()
	if t.peek() == "(" {
		t.inside(func() {
			if !t.cpp() && t.startsDeclaration(t.pos) {
				t.declaration()
			} else {
				t.expression()
			}
		})
	}
	t.statement()
}

// simpleStatement passes through an expression statement, or the rest of
// another. In C++ it may be any declaration. Unless it is known to be in a function, it
// may be a function itself, and so it also ends with a closing brace.
func (t *translator) simpleStatement() {
	if !t.cpp() {
		start := t.pos
		for t.is(t.pos, statementWords) || t.is(t.pos, asms) || t.is(t.pos, qualifiers) {
			t.pos++ // as in break, or asm volatile goto
		}
		if t.expression(); !t.eat(";") && t.pos > start && t.dialect != C && newWords[t.peek()] {
			t.failf(t.pos-1, "expected ';' before '%s'", t.peek())
		}
		return
	}
	t.lookForAtomic(t.pos)
	t.syncDeclarators()
	for !t.closes(t.pos) && !t.eat(";") {
		start := t.pos
		if t.cppItem(); t.text(start) == "{" && t.fn.spec == nil && t.fn.branch == "" && !t.fn.counted {
			return
		}
	}
}
