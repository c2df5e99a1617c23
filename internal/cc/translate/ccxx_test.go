package translate

import "testing"

func TestMistakesInCCXX(t *testing.T) {
	checkMistakes(t, ConcurrentCPP, []mistake{
		{"int f() { par { g(); if (x) ^return 1; } }", "return cannot leave a par"},
		{"void f() { parfor (int i = 0; i < 2; i++) { ^return; } }", "return cannot leave a parfor"},
		{"void f() { for (;;) par { ^break; } }", "break cannot leave a par"},
		{"void f() { for (;;) par { switch (x) { case 1: ^continue; } } }", "continue cannot leave a par"},
		{"void f() { parfor (int i : v) ^break; }", "break cannot leave a parfor"},
		{"void f() { parfor (int i : v) par { ^continue; } }", "continue cannot leave a par"},
		{"void f() { par { goto ^out; } out:; }", "goto cannot leave a branch of a par"},
		{"void f() { par { goto ^other; { other:; } } }", "goto cannot leave a branch of a par"},
		{"void f() { goto ^in; par { par { in:; } } }", "goto cannot jump into a par or parfor"},
		{"void f() { switch (x) par { ^case 1:; } }", "a switch cannot jump into a par"},
		{"process body buf(n) { accept get() { par { ^treturn 1; } } }", "treturn cannot leave a par"},
		{"process body buf(n) { par { ^accept get(); } }", "accept cannot stand in a par"},
		{"void f() { par { ^int x = 1; g(x); } }", "a declaration cannot be a branch of a par"},
		{"void f() { par { ^sync T x; } }", "a declaration cannot be a branch of a par"},
		{"void f() { par { ^A<int> *x = 0; } }", "a declaration cannot be a branch of a par"},
		{"void f() { par { g(); h(^) } }", "expected ';'"},
		{"void f() { parfor (;;^) }", "expected a statement after parfor"},
		{"void f() { ^spawn g; }", "spawn must be followed by a function call"},
		{"void f() { spawn g(^{1, 2}); }", "put its type before it"},
		{"^atomic int x;", "only a function can be atomic"},
		{"struct A { void f(); }; ^atomic void A::f() {}", "'f' must also be declared atomic in its class"},
		{"void (*^sync f)(int);", "needs a typedef"},
	})
}

func TestWorkIsLinearInCCXX(t *testing.T) {
	for _, pattern := range []string{
		"par { s = #; { l#: goto l#; } }", "parfor (int i = 0; i < #; i++) g(i);", "spawn o.g(s, #);",
		"sync T a#, *sync b#; x = a#.y ? s : #;", "struct A# : B { atomic void f() {} };",
	} {
		shape := func(n int) string { return "void f() { sync int s; " + numbered(pattern, n) + " }" }
		if small, large := work(t, shape(500), ConcurrentCPP), work(t, shape(2000), ConcurrentCPP); large > 5*small {
			t.Errorf("%s: four times the input took %d steps, against %d", pattern, large, small)
		}
	}
}
