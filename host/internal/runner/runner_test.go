package runner

import (
	"strings"
	"testing"
)

func TestEvidenceIsNeverHidden(t *testing.T) {
	for path, want := range map[string]string{
		".":         "kept/_..failed/sbcs=2",
		"../a.c":    "kept/_../a.c.failed/sbcs=2",
		".ci/.a.c":  "kept/_.ci/_.a.c.failed/sbcs=2",
		"/t/a.c":    "kept/_/t/a.c.failed/sbcs=2",
		"tests/a.c": "kept/tests/a.c.failed/sbcs=2",
	} {
		if got := evidenceOf("kept", &Result{Path: path, Variant: Variant{SBCs: 2}}).dir; got != want {
			t.Errorf("%s is kept in %s, want %s", path, got, want)
		}
	}
}

func TestADifferenceInHowAFileWasSavedIsNamed(t *testing.T) {
	for saved, want := range map[string]string{
		"\xff\xfen\x00\xe9\x00\n\x00": "is saved as UTF-16",
		"n\x00\xe9\x00\n\x00":         "is saved as UTF-16",
		"\x00n\x00\xe9\x00\n":         "is saved as UTF-16",
		"\ufeffné\n":                  "begins with a byte-order mark",
		"né\r\n":                      "has CRLF line ends",
		"né\r":                        "has CR line ends",
		"né\n\x1a":                    "ends with Control-Z or zero bytes",
		"n\xe9\n":                     "is not saved as UTF-8",
		"no\n":                        "column 2",
	} {
		if got := firstDifference(saved, "né\n"); !strings.HasSuffix(got, want) {
			t.Errorf("%q differs %s, want %q", saved, got, want)
		}
	}
}
