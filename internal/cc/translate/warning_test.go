package translate

import (
	"strings"
	"testing"
)

const accepting = `process spec s() { trans int get(int), other(); trans void put(int); trans bare(); };
void fail(void) __attribute__((__noreturn__)); void own(void) { fail(); } void later(void);
process body s() { int x; for (;;) { STATEMENTS } out:; }
void later(void) { for (;;) {} }
`

// warningsOf translates statements of a body, and returns the text from each warning's token on, with its message.
func warningsOf(t *testing.T, statements, rest string, dialect Dialect) []string {
	t.Helper()
	source := strings.Replace(accepting, "STATEMENTS", statements, 1) + rest
	unit, errs := Translate("x", source, dialect)
	if unit == nil {
		t.Fatalf("%s: %v", statements, errs)
	}
	var found []string
	for _, e := range errs {
		line := strings.Split(source, "\n")[e.Place.Line-1]
		found = append(found, line[e.Place.Offset(line):]+e.Message)
	}
	return found
}

func TestWarnings(t *testing.T) {
	const missing = "can end here without a treturn"
	for _, m := range []mistake{
		{"accept get(n) { ^return n; }", "to give the result of transaction 'get', write treturn"},
		{"accept bare() { ^return 1; }", "write treturn"},
		{"accept put(n) { ^return 0; }", "write 'treturn;'"},
		{"accept get(n)^;", missing},
		{"accept get(n) { x = n; ^}", missing},
		{"accept get(n) { if (n) treturn 1; else if (x) treturn 2; ^}", missing},
		{"accept get(n) { if (n) ^treturn; treturn 1; }", missing},
		{"accept get(n) { if (n) ^return; treturn 1; }", missing},
		{"accept get(n) { while (1) if (n) break; ^}", missing},
		{"accept get(n) { while (n) treturn 1; ^}", missing},
		{"accept get(n) { do { if (n) treturn 1; } while (0); ^}", missing},
		{"accept get(n) { switch (n) { case 1: treturn 1; default: break; } ^}", missing},
		{"accept get(n) { n ? (void)0 : fail(); ^}", missing},
		{"accept get(n) { accept other() { treturn 1; } ^}", missing},
		{"accept get(n) { select { accept put(v); treturn v; or delay 1; } ^}", missing},
	} {
		before, after, _ := strings.Cut(m.source, "^")
		for _, dialect := range []Dialect{ConcurrentC, ConcurrentCPP} {
			got := warningsOf(t, before+after, "", dialect)
			if len(got) != 1 || !strings.HasPrefix(got[0], after+" } out") || !strings.Contains(got[0], m.message) {
				t.Errorf("dialect %d, %s: got %q", dialect, m.source, got)
			}
		}
	}
}

func TestNoFalseAlarms(t *testing.T) {
	for _, statements := range []string{
		"accept bare(); accept put(v) { if (v) return; } return 1;",
		"accept get(n) { if (n) treturn 1; else if (x) treturn 2; else treturn 3; }",
		"accept get(n) { for (;;) { if (n) treturn 1; while (x) break; } }",
		"accept get(n) { while (TRUE) switch (n) { case 1: break; default: treturn 1; } }",
		"accept get(n) { do { if (n) continue; treturn 1; } while (1); }",
		"accept get(n) { do { treturn 1; } while (0); }",
		"accept get(n) { switch (n) { case 1: treturn 1; break; case 2: case 3: treturn 2; } }",
		"accept get(n) { again: if (n) treturn 1; goto again; }",
		"accept get(n) { if (n) break; else if (x) continue; else goto out; }",
		"accept get(n) { if (1) treturn 1; }",
		"accept get(n) { if (n) exit(1); else (void)abort(); }",
		"accept get(n) { if (n) fail(); else if (x) own(); else later(); }",
		"accept get(n) { ((0 && \"never\") ? (void)0 : fail()); }",
		"accept get(n) { if (n) terminate; else c_abort(c_mypid()); }",
		"accept get(n) { select { accept put(v); treturn v; or delay 1; treturn 0; or terminate; } }",
		"accept get(n) { accept put(v) { treturn; } treturn 1; }",
	} {
		for _, dialect := range []Dialect{ConcurrentC, ConcurrentCPP} {
			if got := warningsOf(t, statements, "", dialect); got != nil {
				t.Errorf("dialect %d, %s: got %q", dialect, statements, got)
			}
		}
	}
}

func TestAThrowLeavesAnAccept(t *testing.T) {
	if got := warningsOf(t, "accept get(n) { if (n) treturn 1; throw n; }", "", ConcurrentCPP); got != nil {
		t.Errorf("got %q", got)
	}
}

func TestOldProgramsStayQuiet(t *testing.T) {
	for _, old := range []string{"main() {}", "int f(a) int a; { return a; }"} {
		if got := warningsOf(t, "accept get(n); accept bare() { return 0; } accept put(v) { return 0; }", old, ConcurrentC); got != nil {
			t.Errorf("with %s, got %q", old, got)
		}
	}
}
