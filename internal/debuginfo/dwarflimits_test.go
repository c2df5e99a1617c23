package debuginfo

import "testing"

const fourBillion = "\xff\xff\xff\xff\x0f"

func TestALineTableCannotClaimMoreThanItHolds(t *testing.T) {
	const start = "\x20\x00\x00\x00\x05\x00\x08\x00\x20\x00\x00\x00\x01\x01\x01\xfb\x0e\x02\x00"
	const names, rest = "\x01\x01\x08", "a.c\x00\x00\x01\x01"
	for table, want := range map[string]bool{
		start + names + "\x01" + "src\x00" + names + "\x01" + rest:      true,
		start + names + fourBillion + "src\x00" + names + "\x01" + rest: false,
		start + names + "\x01" + "src\x00" + names + fourBillion + rest: false,
		start: false,
	} {
		if modestHeader([]byte(table)) != want {
			t.Errorf("%q: want %v", table, want)
		}
	}
}

func TestALocationCannotClaimAHugeConstant(t *testing.T) {
	for program, want := range map[string]bool{
		"\x9e\x06\x9e" + fourBillion:           true,
		"\x03\x9e\xff\xff\x8f\x00\x00\x00\x00": true,
		"\x9e" + fourBillion:                   false,
		"\x96\x9e" + fourBillion:               false,
	} {
		if modestExpression([]byte(program)) != want {
			t.Errorf("%q: want %v", program, want)
		}
	}
}
