package value

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/host/internal/core"
)

// scope is the deadlock of values.cc, which lies beside the core file.
func scope(t *testing.T) Scope {
	saved, err := core.Open("../../../tests/testdata/monitor/version1.core")
	if err != nil {
		t.Fatal(err)
	}
	return Scope{Core: saved, PID: 1}
}

func TestExpressionsAreShownByType(t *testing.T) {
	s := scope(t)
	for text, want := range map[string]string{
		"grid":               "{{1, 2, 3}, {4, 5, 6}}",
		"grid[1][3 - 1]":     "6",
		"*grid[1]":           "4",
		"points[1]":          "{x = 2, y = -2.5}",
		"(&points[1])->x":    "2",
		"first.small":        "-3",
		"first.flag":         "1",
		"first.s":            "97", // of an unnamed union
		"first.next->small":  "7",
		"color":              "BLUE",
		"huge":               "18446744073709551615",
		"quad":               "-0.75",
		"yes":                "true",
		"depth::calls":       "41",
		"-(0x10 + 1)":        "-17",
		"1 + 2 * 3 - 7 / 2":  "4",
		"first.small % 2":    "-1",
		"grid[1][2] & 3 + 1": "4",
		"&grid[1] - &grid":   "12", // in bytes
	} {
		if v, err := s.Eval(text); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := s.Show(v).Text; got != want {
			t.Errorf("%s = %s, want %s", text, got, want)
		}
	}
}

func TestBadExpressionsSayWhy(t *testing.T) {
	s := scope(t)
	for text, want := range map[string]string{
		"":                        "a name or a number is missing",
		"nothing":                 "no variable, function or kernel symbol called nothing",
		"grid[2]":                 "index 2 is outside",
		"grid[-1]":                "index -1 is outside",
		"grid[0":                  "a ] is missing",
		"first.z":                 `has no member "z"`,
		"*huge":                   "is not a pointer or an array",
		"&1":                      "it has no address",
		"1 / 0":                   "division by zero",
		"quad + 1":                "only on integers",
		"huge huge":               `unexpected "huge"`,
		"18446744073709551616":    "is not a name or a 64-bit number",
		strings.Repeat("(", 2000): "too long",
	} {
		if _, err := s.Eval(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: %v, want %s", text, err, want)
		}
	}
}

func TestEncode(t *testing.T) {
	s := scope(t)
	for _, c := range []struct{ target, text, want string }{
		{"grid[0][0]", "-2", "feffffff"},
		{"grid[0][0]", "0xffffffff", "ffffffff"},
		{"grid[0][0]", "2147483648", "does not fit in 32 bits"},
		{"points[0].y", "1.5", "000000000000f83f"},
		{"color", "GREEN", "05000000"},
		{"first.small", "-16", "21"}, // the neighbouring bit-field keeps its 1
		{"first.small", "16", "does not fit in 5 bits"},
		{"yes", "2", "does not fit"},
		{"hostile", `"hi"`, "686900"},
		{"hostile", `"` + strings.Repeat("x", 24) + `"`, "does not fit"},
		{"hostile", "1", "takes a string"},
		{"first", "1", "is not a number or a pointer"},
	} {
		v, err := s.Eval(c.target)
		if err != nil {
			t.Fatal(err)
		}
		data, err := s.Encode(v, c.text)
		if got := hex.EncodeToString(data); err == nil && got != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s = %s gives %s, %v; want %s", c.target, c.text, got, err, c.want)
		}
	}
}
