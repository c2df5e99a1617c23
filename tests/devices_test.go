package tests

import "testing"

func TestRandomDeviceFollowsTheSeed(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.c", `
		#include <stdio.h>
		int main(void) {
			unsigned long words[2];
			return fread(words, sizeof words, 1, fopen("/dev/urandom", "r")) != 1 || printf("%lx %lx", words[0], words[1]) < 0;
		}`)
	finish(t, command(t, dir, "cc", "p.c")).expect(0, "")
	draw := func(flags string) string {
		r := finish(t, command(t, dir, words("run --sbcs 1 "+flags+" a.out")...))
		r.expect(0, r.stdout)
		return r.stdout
	}
	if first, again, other := draw("--seed 1"), draw("--seed 1"), draw("--seed 2"); first != again || first == other {
		t.Errorf("seed 1 gave %s and %s, and seed 2 gave %s", first, again, other)
	}
	if first, again := draw(""), draw(""); first == again {
		t.Errorf("two runs without a seed both gave %s", first)
	}
}
