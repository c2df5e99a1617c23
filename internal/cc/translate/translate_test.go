package translate

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const spec0 = "process spec buf(int n) { trans void put(int v); trans int get(); trans async log(char *); trans process buf next(); };\n"

// A mistake's source has a ^ before the token to blame.
type mistake struct{ source, message string }

var mistakes = []mistake{
	{"void f(process buf b) { b.^nope(1); }", "process type 'buf' has no transaction 'nope'"},
	{"void f(process buf b) { b.^put(1, 2); }", "transaction 'put' takes 1 argument, not 2"},
	{"void f(process buf b) { b^->put(1); }", "a process value is not a pointer"},
	{"void f(process anytype b) { b.^put(1); }", "a process anytype has no transactions"},
	{"void f(process ^bof b);", "unknown process type 'bof'"},
	{"void f() { create ^buf(); }", "process type 'buf' takes 1 argument, not 0"},
	{"void f() { create ^late(); } process spec late();", "must come before this use"},
	{"void f() { create buf(1) priority(1) ^priority(2); }", "already has a priority"},
	{"void f() { create buf(1) ^processor; }", "expected a number in parentheses"},
	{"void f() { create buf(1) with ^speed(1); }", "expected 'priority' or 'processor'"},
	{"void f(process buf b) { within 1 ? b.^log(0) : 0; }", "asynchronous transaction 'log' cannot be timed"},
	{"void f(process buf b) { within 1 ? ^b.get() + 1 : 0; }", "within must be followed by"},
	{"void f(process buf b) { within ^1 b.get(); }", "expected '?'"},
	{"void f(process buf b) { within 1 ? b.get() : ^; }", "expected a value for when the time runs out"},
	{"void f(trans async (*p)(int)) { within 1 ? ^p(1) : 0; }", "an asynchronous transaction cannot be timed"},
	{"void f(trans int (*p)(int)) { p^(); }", "this transaction pointer takes 1 argument, not 0"},
	{"void f(process buf b) { int (*g)() = ^b.get; }", "a pointer to a function cannot hold a transaction"},
	{"void f(process buf b, int (*g)()) { g = g ? g : ^b.get; }", "a pointer to a function cannot hold a transaction"},
	{"void f(process buf b, int g()) { f(b, ^&b.get); }", "a pointer to a function cannot hold a transaction"},
	{"int f(trans int (*p)()) { p = ^f; }", "a transaction pointer cannot hold a function"},
	{"void f(process buf all[]) { c_abort(^all); }", "expected a process, not an array of them or a pointer to one"},
	{"void f(process buf b) { process anytype any = ^b.get; }", "expected a process, not a transaction"},
	{"trans int ^f(int);", "trans declares a pointer"},
	{"void f(process buf b) { c_transcount(b, ^nope); }", "has no transaction 'nope'"},
	{"void f(int b) { c_transcount(^b, get); }", "must be a process"},
	{"void f(process buf b) { c_associate(1, ^b.put); }", "cannot have parameters"},
	{"void f() { ^accept get(); }", "accept outside a process body"},
	{"void f() { ^treturn 1; }", "treturn outside an accept"},
	{"process body buf(a) { select { accept put(v); ^terminate; } }", "expected 'or' before terminate"},
	{"void f() { delay ^1 }", "expected ';'"},
	{"void f() { ^process spec in(); }", "must stand at file scope"},
	{"process body ^buf(a, b) {}", "the body of 'buf' names 2 parameters, but the spec has 1"},
	{"process body buf(^int) {}", "expected a parameter's name"},
	{"process body buf(^count_t a) {}", "unknown type name 'count_t'"},
	{"process body buf(int a ^= 1) {}", "cannot have a default value"},
	{"process body buf(a) int ^b; {}", "'b' is not a parameter that lacks a type"},
	{"process body buf(a)^;", "expected '{' to open the body of 'buf'"},
	{"process body ^none() {}", "has no spec before it"},
	{"process body buf(a) {} process body ^buf(a) {}", "already has a body"},
	{"process body buf(a) { void g() { ^accept get(); } }", "accept outside a process body"},
	{"process body buf(a) { accept ^put(); }", "the accept of 'put' names 0 parameters, but the spec has 1"},
	{"process body buf(a) { accept ^nope(); }", "has no transaction 'nope'"},
	{"process body buf(a) { accept put(v) { treturn ^v; } }", "transaction 'put' has no result"},
	{"process body buf(a) { accept put(v) by ^{} }", "expected an expression after by"},
	{"process body buf(a) { accept get(^) }", "expected a statement or ';'"},
	{"process body buf(a) { accept get(^) int b; }", "expected a statement or ';'"},
	{"process body buf(a) { select { accept get(^) or terminate; } }", "expected a statement or ';'"},
	{"process body buf(a) { a = ^1 accept get(); }", "expected ';' before 'accept'"},
	{"process body buf(a) { goto ^in; accept get() { in:; } }", "goto cannot jump into the accept of 'get'"},
	{"process body buf(a) { switch (a) accept get() { ^case 1:; } }", "a switch cannot jump into an accept"},
	{"process body buf(a) { select { ^} }", "expected an alternative"},
	{"process body buf(a) { select { accept get(); or ^or terminate; } }", "expected an alternative"},
	{"process body buf(a) { select { accept get(); ^(a): terminate; } }", "expected 'or' before this guard"},
	{"process body buf(a) { select { (a^) accept get(); } }", "expected ':' after the guard"},
	{"process body buf(a) { select { ^a: accept get(); or terminate; } }", "a guard needs parentheses"},
	{"process body buf(a) { select { accept get(); or ^a > 0: delay 1; } }", "a guard needs parentheses"},
	{"process body buf(a) { select { terminate; ^a++; } }", "no statement can follow terminate"},
	{"process body buf(a) { select { otherwise a++; ^or terminate; } }", "otherwise must be the last"},
	{"process spec ^buf();", "already has a spec, at x.cc:1"},
	{"process spec ^anytype();", "cannot have a spec"},
	{"process spec s() { ^int f(); };", "expected 'trans'"},
	{"process spec s() { trans f(), ^f(); };", "already has a transaction 'f'"},
	{"process spec s() { trans async ^int f(); };", "cannot have a result"},
	{"process spec s() { trans f(int, ^...); };", "variable number of arguments"},
	{"process spec s() { trans f(int n, int m[n][^n]); };", "cannot depend on another parameter"},
	{"process spec s() { trans ^foo_t f(); };", "unknown type name 'foo_t'"},
	{"process spec s(^foo_t x);", "unknown type name 'foo_t'"},
	{"process spec s() { trans int ^x; };", "expected a transaction's name and its parameters"},
	{"process spec s is new ^none;", "unknown process type 'none'"},
	{"void f() { g^(1; }", "this '(' is never closed"},
	{"void f() { g(1)^); }", "this ')' closes nothing"},
	{"void f() {} ^}", "this '}' closes nothing"},
	{"char *s = ^\"open;", "this quotation mark is never closed"},
	{"void f()\n{\n  if (1) ^{\n    f();\n}\nvoid g()\n{\n}", "this '{' is never closed"},
}

func TestMistakes(t *testing.T) { checkMistakes(t, ConcurrentC, mistakes) }

func checkMistakes(t *testing.T, dialect Dialect, mistakes []mistake) {
	for _, m := range mistakes {
		before, after, _ := strings.Cut(spec0+m.source, "^")
		line, offset := strings.Count(before, "\n")+1, len(before)-strings.LastIndex(before, "\n")-1
		_, errs := Translate("x.cc", before+after, dialect)
		if len(errs) != 1 {
			t.Errorf("%s: got %v, want one error", m.source, errs)
			continue
		}
		got := errs[0]
		gotOffset := got.Place.Offset(strings.Split(before+after, "\n")[got.Place.Line-1])
		if !strings.Contains(got.Message, m.message) || got.Place.Line != line || gotOffset != offset {
			t.Errorf("%s:\n got %d+%d %s\nwant %d+%d %s", m.source, got.Place.Line, gotOffset, got.Message, line, offset, m.message)
		}
	}
}

func spell(text string, cpp bool) []string {
	var all []string
	for _, tok := range scan("", text, cpp).list {
		all = append(all, tok.text)
	}
	return all
}

func TestOrdinaryCodeIsUntouched(t *testing.T) {
	for dialect, sources := range map[Dialect][]string{
		ConcurrentC: {
			"int select(int), accept(int); void f(void) { select(1); accept(2); }",
			"struct s { int delay, within; struct process *process; }; int f(struct s s) { return s.delay - s.within; }",
			"void f(void) { delay(1); } int delay(int n) { return n; }",
			"void f(int delay, int *treturn) { delay * 2; delay ++; delay - 1; treturn[0] = 1; treturn; }",
			"void f(void (*delay)(int)) { delay(1); }",
			"int (*trans(int))(int); void f(int *p) { trans(*p)(1); }",
			"int f(delay, within) int delay, within; { delay & 1; return within - 1 ? 1 : 0; }",
			"typedef int process, spec; process body; void f(void) { process spec, *anytype; }",
			"typedef int shared, trans, pragma; shared x; trans const y; pragma z;",
			"enum { within, c_nullpid }; int x = within + 1 ? c_nullpid : 0;",
			"struct select { int a; }; void f(void) { struct select { int b; } select; delay: goto delay; }",
			"int c_active(int); int f(void) { return c_active(1) + c_abort(2); } int c_abort(int n) { return n; }",
			"void f(int terminate, int or) { terminate; or = 1; asm volatile goto (\"\" : : : : l); l:; }",
			"bool f(bool b) { return b && 1'000; }",
			"#pragma pack(1)\nstruct s { char c; };\n#pragma pack()\n",
		},
		ConcurrentCPP: {
			"void terminate(); void f() { terminate; terminate(); }",
			"void f() { struct s { int a; } terminate; terminate; }",
			"void f() { int a, terminate; terminate; }",
			"struct a { void f() { delay(1); } void delay(int); };",
			"struct a { int delay; }; void f(Timer t, void (*delay)(int)) { delay(1); }",
			"void f() { Timer a, delay; delay = a; delay(1); }",
			"struct process { process(); process *spec; }; process body; void f(process p);",
			"typedef void (*accept)(int); void f() { accept g; }",
			"template <typename create> void f() { create x; }",
			"void sync(); int spawn(int), parfor(int); void f(int par) { sync(); spawn(1); parfor(par ? 1 : 2); par = 1; }",
			"struct sync {}; sync a; const sync *b; sync const c; sync f(sync &); Q<sync> d; Q<sync *> e;",
			"struct atomic { atomic(); atomic operator+(atomic o); }; atomic a; atomic const b; atomic f() { return a; }",
			"struct par { int n; }; struct spawn {}; void f() { par{1}; par p{2}; spawn g(1); spawn(h); }",
			"struct { int n; } par{1}; int f(int sync, int atomic, int *spawn) { spawn[0] = atomic * sync * 2; return g(a < b * sync, c > d); }",
			"namespace sync { int x; } namespace atomic { int y; } int z = sync::x + atomic::y; template <int sync> struct A {};",
			"namespace n { int c_wait(); } int x = n::c_wait(); int y = a<::b>(1);",
			"void f() { auto within = [](int) { return 1; }; int x = within(1) ? 1'0 : 2; }",
		},
		C: {"void f(void) { delay(1); c_wait(); within(1) ? 1 : 2; }"},
	} {
		for _, source := range sources {
			unit, errs := Translate("x", source, dialect)
			if errs != nil {
				t.Errorf("%s: %v", source, errs)
			} else if got := string(unit.Text()); !slices.Equal(spell(got, dialect == ConcurrentCPP), spell(source, dialect == ConcurrentCPP)) {
				t.Errorf("%s\nbecame\n%s", source, got)
			} else if strings.Count(got, "#pragma") != strings.Count(source, "#pragma") {
				t.Errorf("%s\nlost a pragma:\n%s", source, got)
			}
		}
	}
}

func TestGeneratedCodeKeepsTheUsersLines(t *testing.T) {
	unit, errs := Translate("x.cc", spec0+`process body buf(n) {
		select {
			(n): accept put(v) { inside; }
		or	delay 1;
			after;
		}
		c_mypid().
			get();
		last;
	}`, ConcurrentC)
	if errs != nil {
		t.Fatal(errs)
	}
	got := map[string]int32{}
	for _, tok := range scan("", string(unit.Text()), false).list {
		got[tok.text] = tok.line
	}
	for word, line := range map[string]int32{"__cc_select": 3, "inside": 4, "after": 6, "__cc_call_1_buf": 9, "last": 10} {
		if got[word] != line {
			t.Errorf("%s is on line %d, want %d", word, got[word], line)
		}
	}
}

func TestOffset(t *testing.T) {
	for _, c := range []struct {
		expanded string
		index    int
		source   string // with a ^ at the answer
	}{
		{"a = a + a ;", 4, "a  =\ta /* a */ + ^a; // a"},
		{"x = ( 1 + 2 ) * y ;", 8, "x = THREE * ^y;"},
		{"x = p . get ( ) ;", 4, "x = ^GET;"},
		{"f ( b ) ;", 2, "end of b's comment */ f(^b);"},
		{"anything", 0, "  ^MACRO"},
	} {
		before, after, _ := strings.Cut(c.source, "^")
		if got := (Place{words: strings.Fields(c.expanded), index: c.index}).Offset(before + after); got != len(before) {
			t.Errorf("%s: got offset %d", c.source, got)
		}
	}
}

// numbered repeats a pattern with each # replaced by 0, 1, 2 and so on.
func numbered(pattern string, n int) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.ReplaceAll(pattern, "#", fmt.Sprint(i)))
	}
	return b.String()
}

func inBody(statements string) string {
	return spec0 + "process body buf(n) { process buf b; " + statements + " }"
}

func nested(open, middle, close string, n int) string {
	return strings.Repeat(open, n) + middle + strings.Repeat(close, n)
}

var deep = map[string]func(n int) string{
	"parentheses": func(n int) string { return inBody(nested("(", "1", ")", n) + ";") },
	"blocks":      func(n int) string { return inBody(nested("{", "", "}", n)) },
	"ifs":         func(n int) string { return inBody(nested("if (n) ", ";", "", n)) },
	"conditions":  func(n int) string { return inBody("within 1 ? b.get() : " + nested("n ? ", "1", " : 0", n) + ";") },
	"accepts":     func(n int) string { return inBody(nested("accept get() {", "", "}", n)) },
	"selects":     func(n int) string { return inBody(nested("select { (n): ", ";", " or terminate; }", n)) },
	"arguments":   func(n int) string { return inBody(nested("b.put(", "1", ")", n) + ";") },
	"timed calls": func(n int) string { return inBody(nested("within 1 ? b.get() : ", "0", "", n) + ";") },
	"declarators": func(n int) string { return "int " + nested("(*", "x", ")", n) + ";" },
	"structures":  func(n int) string { return nested("struct { int a; ", "", "};", n) },
}

var long = map[string]func(n int) string{
	"functions":   func(n int) string { return spec0 + numbered("int f#(process buf b) { return g#(b.get()); }\n", n) },
	"specs":       func(n int) string { return numbered("process spec s#(); process body s#() { create s#(); }\n", n) },
	"else ifs":    func(n int) string { return inBody(numbered("if (n == #) b.put(#); else ", n) + ";") },
	"labels":      func(n int) string { return inBody(numbered("l#: case #: ", n) + ";" + numbered("goto l#;", n)) },
	"operators":   func(n int) string { return inBody(numbered("-(int)b.get() + ", n) + numbered("n ? # : ", n) + "0;") },
	"comparisons": func(n int) string { return inBody(numbered("a# < ", n) + "0;") },
	"shadows":     func(n int) string { return inBody(numbered("{ int b, v#; } b.get();", n)) },
	"alternatives": func(n int) string {
		return inBody("select {" + numbered("(n): accept put(v) by (v); or ", n) + "terminate; }")
	},
	"transactions": func(n int) string {
		return "process spec s() {" + numbered("trans t#(int);", n) + "}; process body s() { select {" + numbered("accept t#(v); or ", n) + "terminate; } }"
	},
	"parameters": func(n int) string {
		return "process spec s(" + numbered("int a#, ", n) + "int); process body s(" + numbered("a#, ", n) + "z) {}"
	},
}

// work counts the looks at a token that a translation takes, and the bytes that it makes.
func work(t *testing.T, source string, dialect Dialect) int {
	tr := new(translator)
	unit := tr.run("x", source, dialect)
	if unit == nil {
		t.Fatal(tr.errors[0].Message)
	}
	return tr.steps + len(unit.Text())
}

func TestWorkIsLinear(t *testing.T) {
	check := func(shapes map[string]func(int) string, n int) {
		for name, shape := range shapes {
			t.Run(name, func(t *testing.T) {
				for _, dialect := range []Dialect{ConcurrentC, ConcurrentCPP} {
					if small, large := work(t, shape(n), dialect), work(t, shape(4*n), dialect); large > 5*small {
						t.Errorf("dialect %d: four times the input took %d steps, against %d", dialect, large, small)
					}
				}
			})
		}
	}
	check(long, 1000)
	check(deep, 75)
}

func TestLimits(t *testing.T) {
	refused := func(name, source string, dialect Dialect, want string) {
		if _, errs := Translate("x", source, dialect); len(errs) != 1 || !strings.Contains(errs[0].Message, want) {
			t.Errorf("%s: got %d errors, want one about %q", name, len(errs), want)
		}
	}
	const tooDeep = "nesting is deeper than the limit of 1000"
	for name, shape := range deep {
		refused(name, shape(5*MaxNesting), ConcurrentC, tooDeep)
		refused(name, shape(5*MaxNesting), ConcurrentCPP, tooDeep)
	}
	refused("chain", inBody("b"+strings.Repeat(".next()", 5*MaxNesting)+";"), ConcurrentC, tooDeep)
	refused("size", strings.Repeat(" ", MaxInput+1), ConcurrentC, "limit of 16 MiB")
	refused("repeated", "process spec s() { trans "+strings.Repeat("const ", 50000)+"int "+numbered("t#(), ", 50000)+"z(); };", ConcurrentC, "limit of 64 MiB")
	name := strings.Repeat("x", 1<<20)
	refused("output", "process spec "+name+"() {"+numbered("trans t#();", 100)+"};", ConcurrentC, "limit of 64 MiB")
}

var notForTheTranslator = regexp.MustCompile(`(?s:/\*.*?\*/)|//.*|(?m:^#(?:.*\\\n)*.*)`)

// samples returns the conformance suite, roughly as the preprocessor would leave it.
func samples(t testing.TB) []string {
	var all []string
	for _, pattern := range []string{"language/*.cc", "oldc/*.cc", "plainc/*.cc", "cpp/*.cpp", "ccxx/*.cpp"} {
		files, _ := filepath.Glob("../../../tests/programs/" + pattern)
		if len(files) == 0 {
			t.Fatalf("no %s", pattern)
		}
		for _, file := range files {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, notForTheTranslator.ReplaceAllString(string(text), ""))
		}
	}
	return all
}

// survives checks what must hold of any input: a translation or an error, in linear time.
func survives(t *testing.T, source string) {
	for _, dialect := range []Dialect{C, ConcurrentC, ConcurrentCPP} {
		tr := new(translator)
		unit := tr.run("x", source, dialect)
		if (unit == nil) != slices.ContainsFunc(tr.errors, func(e Error) bool { return !e.Warning }) {
			t.Fatalf("dialect %d gave a unit and errors, or neither, for\n%s", dialect, source)
		}
		if tr.steps > 2000*(len(source)+1) {
			t.Fatalf("dialect %d took %d steps for\n%s", dialect, tr.steps, source)
		}
		for _, e := range tr.errors {
			if offset := e.Place.Offset(source); offset < 0 || offset > len(source) {
				t.Fatalf("offset %d in\n%s", offset, source)
			}
		}
		if unit != nil {
			unit.Text()
			unit.Probe()
			unit.Specs()
			unit.Locate(len(source), 1)
		}
	}
}

// mutate changes a few tokens. It leaves brackets paired, so that the parser is reached.
func mutate(source string, r *rand.Rand) string {
	tokens := spell(source, false)
	vocabulary := strings.Fields(`process spec body trans async accept treturn select or otherwise delay terminate within create
		by suchthat shared par parfor spawn sync atomic pragma c_transcount c_mypid struct typedef int case if else do goto () {} [] (*x) ; , : ? . * = < > :: 1`)
	for range 1 + r.IntN(4) {
		i, word := r.IntN(len(tokens)), vocabulary[r.IntN(len(vocabulary))]
		switch isBracket := strings.ContainsAny(tokens[i], "()[]{}"); {
		case isBracket || r.IntN(3) == 0:
			tokens[i] = word + " " + tokens[i]
		case r.IntN(2) == 0:
			tokens[i] = ""
		default:
			tokens[i] = word
		}
	}
	return strings.Join(tokens, " ")
}

func TestMutatedPrograms(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, source := range samples(t) {
		for range 40 {
			survives(t, mutate(source, r))
		}
	}
}

func FuzzTranslate(f *testing.F) {
	for _, source := range samples(f) {
		f.Add(source, uint64(0))
	}
	for _, m := range mistakes {
		f.Add(spec0+strings.Replace(m.source, "^", "", 1), uint64(1))
	}
	f.Fuzz(func(t *testing.T, source string, seed uint64) {
		survives(t, source)
		survives(t, mutate(source, rand.New(rand.NewPCG(seed, 0))))
	})
}
