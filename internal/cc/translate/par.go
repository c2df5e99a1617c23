package translate

import (
	"fmt"
	"path/filepath"
	"strconv"
)

// CC++'s par and parfor. Each branch becomes a lambda, which a new task runs.

// startsPar tells "par { statements }" from an object called par, or of that type, with an initializer.
func (t *translator) startsPar(at int) bool {
	if !t.cpp() || t.text(at) != "par" || t.text(at+1) != "{" {
		return false
	}
	end := t.closer(at + 1)
	if t.isTypeName(at) {
		return t.find(at+2, ";") < end
	}
	last := end
	for t.text(last) == "}" {
		last--
	}
	declarator := t.text(at-1) == "}" && (t.text(end+1) == ";" || t.text(end+1) == ",") // as in "struct {...} par{1};"
	return t.text(last) == ";" || !declarator
}

// startsParfor tells the head of a loop from the arguments of a call.
func (t *translator) startsParfor(at int) bool {
	if !t.cpp() || t.text(at) != "parfor" || t.text(at+1) != "(" {
		return false
	}
	end := t.closer(at + 1)
	return t.find(at+2, ";") < end || t.find(at+2, ":") < t.find(at+2, "?")
}

// find returns the first of a token from i on, outside inner brackets, or else the end of i's group.
func (t *translator) find(i int, text string) int {
	for !t.closes(i) && t.text(i) != text {
		i = t.after(i)
	}
	return i
}

// taskKind declares the description by which reports name a task.
func (t *translator) taskKind(at int, name string) code {
	return t.code(at, "static const __cc_type __cc_kind = {$, 0, 0};", strconv.Quote(name))
}

func (t *translator) par() {
	start, end := t.pos, t.closer(t.pos+1)
	out := t.code(start, "{ __cc_par __cc_team;")
	t.pos += 2
	t.until(end, func() {
		if t.eat(";") {
			return
		}
		if t.startsCppDeclaration(t.pos) {
			t.errorf(t.pos, "a declaration cannot be a branch of a par: put it before the par, or in a block with its uses")
		}
		out = append(out, t.branch(start, t.pos, nil)...)
	})
	t.pos = end + 1
	t.add(&out, start, " __cc_team.__join(); }")
	t.replace(extent{start, t.pos}, out)
}

// startsCppDeclaration recognizes the declarations that need no knowledge of types.
func (t *translator) startsCppDeclaration(i int) bool {
	if t.isTypeWord(i) || t.is(i, storageClasses) || t.startsProcessType(i) {
		return t.text(i+1) != "("
	}
	if newWords[t.text(i)] || t.text(i) == "spawn" {
		return false
	}
	next := t.afterTypeName(i)
	if next > i && (t.text(next) == "*" || t.text(next) == "&") {
		return t.isName(next+1) && t.text(next+2) == "="
	}
	return next > i && (t.isName(next) || t.isTypeWord(next))
}

func (t *translator) parfor() {
	start, open := t.pos, t.pos+1
	end := t.closer(open)
	t.pos++
	t.group()
	var before, head, copies code
	if first := t.find(open+1, ";"); first < end {
		head = t.copyOf(extent{open, t.pos})
		copies = t.loopCopies(extent{open + 1, first}, extent{open + 1, end})
	} else {
		// The range must outlast the loop, since the iterations do.
		colon := t.find(open+1, ":")
		before = t.code(start, "auto &&__cc_range = $;", t.parenthesized(extent{colon + 1, end}))
		head = t.code(start, "$ __cc_range)", extent{open, colon + 1})
		copies = t.loopCopies(extent{open + 1, colon}, extent{})
	}
	if t.closes(t.pos) {
		t.failf(end, "expected a statement after parfor")
	}
	body := t.branch(start, start, copies)
	t.replace(extent{start, t.pos}, t.code(start, "{ $ __cc_par __cc_team; for $ $ __cc_team.__join(); }", before, head, body))
}

var (
	afterLoopVariable = set(`= , ; : { (`)
	steps             = set(`++ --`)
	postfixes         = set(`. -> [ ( ::`)
)

// loopCopies captures by value what a loop's head declares, sets or steps, unless it declares a reference.
func (t *translator) loopCopies(init, head extent) code {
	var out code
	seen := map[string]bool{}
	capture := func(name int, declared bool) {
		reference := declared && (t.text(name-1) == "&" || t.text(name-1) == "&&")
		if !seen[t.text(name)] && !reference {
			t.add(&out, name, ", $ = $", t.text(name), t.text(name))
		}
		seen[t.text(name)] = true
	}
	for _, item := range t.commaList(init) {
		for i := item.lo; i < item.hi && t.text(i) != "="; i = t.afterTemplate(i) {
			declares := i > item.lo && (t.text(item.lo) != "*" || item.lo > init.lo)
			if t.text(i) == "[" && t.text(i-1) == "auto" {
				for name := i + 1; name < t.closer(i); name += 2 {
					capture(name, true)
				}
			} else if t.isUnqualified(i) && afterLoopVariable[t.text(i+1)] && declares {
				capture(i, true)
				break
			}
		}
	}
	for i := head.lo; i < head.hi; i++ {
		switch before, after := t.text(i-1), t.text(i+1); {
		case t.text(i) == "{", t.text(i) == "[" && !t.endsOperand(i-1): // a lambda has names of its own
			i = t.closer(i)
		case !t.isUnqualified(i):
		case steps[after], steps[before] && !postfixes[after]:
			capture(i, false)
		case assignOperators[after] && (before != "*" || t.endsType(i-2)):
			capture(i, true) // "a & b = c" can only be a declaration
		}
	}
	return out
}

func (t *translator) isUnqualified(i int) bool {
	return t.isName(i) && t.text(i-1) != "." && t.text(i-1) != "->" && t.text(i-1) != "::"
}

func (t *translator) endsOperand(i int) bool {
	return t.isName(i) || t.text(i) == ")" || t.text(i) == "]"
}

// endsType tells the token before the star of "T *p = x" from that before "*p = x".
func (t *translator) endsType(i int) bool {
	return t.at(i).kind != punctuator || t.text(i) == ">" || t.text(i) == ">>" || t.text(i) == "*"
}

// branch takes a statement of the par or parfor at a token, and starts it as a task named after another.
func (t *translator) branch(at, named int, copies code) code {
	outer, start := t.fn, t.pos
	t.fn = &function{branch: t.text(at), counted: outer.counted}
	if t.statement(); t.pos == start {
		t.skip()
	}
	if last := t.text(t.pos - 1); last != ";" && last != "}" {
		t.failf(t.pos-1, "expected ';' after this statement")
	}
	outer.foreignLabels = append(append(outer.foreignLabels, t.fn.foreignLabels...), t.fn.labels...)
	t.checkJumps()
	t.fn = outer

	where := t.at(named)
	kind := t.taskKind(at, fmt.Sprintf("%s %s:%d", t.text(at), filepath.Base(where.origin.file), where.line))
	body := t.copyOf(extent{start, t.pos})
	if t.text(at) == "parfor" { // for continue
		body = t.code(start, "do $$", body, t.code(t.pos-1, " while (0);"))
	}
	lambda := t.code(start, "[&$](__cc_branch) mutable __attribute__((__noinline__)) { $$", copies, body, t.code(t.pos-1, "}"))
	return t.code(at, "{ $ __cc_team.__start(&__cc_kind, $); }", kind, lambda)
}

// checkExit refuses a return, break or continue that would leave a branch.
func (t *translator) checkExit(at int) {
	switch word, fn := t.text(at), t.fn; {
	case fn.branch == "":
	case word == "break" && fn.loops+fn.switches > 0:
	case word == "continue" && (fn.loops > 0 || fn.branch == "parfor"):
	default:
		t.errorf(at, "%s cannot leave a %s", word, fn.branch)
	}
}

// checkBranchJumps refuses a goto that would leave a branch or enter one.
func (t *translator) checkBranchJumps() {
	if t.fn.branch == "" && t.fn.foreignLabels == nil {
		return
	}
	own, foreign := t.labelNames(t.fn.labels), t.labelNames(t.fn.foreignLabels)
	for _, jump := range t.fn.gotos {
		switch label := t.text(jump.at); {
		case own[label]:
		case foreign[label]:
			t.errorf(jump.at, "goto cannot jump into a par or parfor")
		case t.fn.branch != "":
			t.errorf(jump.at, "goto cannot leave a branch of a %s", t.fn.branch)
		}
	}
}

func (t *translator) labelNames(labels []labelUse) map[string]bool {
	names := map[string]bool{}
	for _, label := range labels {
		names[t.text(label.at)] = true
	}
	return names
}
