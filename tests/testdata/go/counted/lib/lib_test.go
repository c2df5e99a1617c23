package lib

import "testing"

func TestStatements(t *testing.T) {
	for n, want := range []string{"none.", "one.", "few!.", "few!."} {
		if got := Classify(n); got != want {
			t.Errorf("%d is %q", n, got)
		}
	}
	if sum, rounds := Sum(), Retry(); sum != 40 || rounds != 3 {
		t.Error(sum, rounds)
	}
}

func TestPanics(t *testing.T) { Divide(0) }
