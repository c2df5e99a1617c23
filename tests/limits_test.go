package tests

import (
	"io"
	"strings"
	"testing"
)

// programs/limits has those that a program can recover from.
func TestALimitThatEndsTheProgramIsNamed(t *testing.T) {
	t.Parallel()
	dir := folder(t, "p.cpp", `#include <backplane.h>
		#include <channels.h>
		#include <microkernel.h>
		struct big { char bytes[200 << 10]; };
		struct page { char bytes[4096]; };
		process spec deaf() { async trans small(int), large(page); };
		process body deaf() { bp_sleep(BP_FOREVER); }
		process spec loaded(big);
		process body loaded(b) {}
		static big load;
		static char *volatile kept;
		static bp_offer offers[200000];
		static int nothing() { return 0; }
		int main(int, char **argv) {
			process deaf d = create deaf() processor(0);
			for (;;)
				switch (argv[1][0]) {
				case 'p': create deaf(); break;
				case 'a': create loaded(load); break;
				case 's': d.small(1); break;
				case 'l': d.large(page{}); break;
				case 'n': kept = new char[16 << 20]; break;
				case 'e': emit(nothing, 0); break;
				case 'b': bp_start([](void *) { bp_sleep(BP_FOREVER); }, 0, 0); break;
				case 'f': bp_send(123456, 0); break;
				case 'o':
					for (auto &o : offers)
						o = { bp_channel_new(), BP_INPUT, 0 };
					bp_select(offers, 200000, BP_FOREVER);
				}
		}`)
	finish(t, command(t, dir, "cc", "p.cpp")).expect(0, "")
	for line, complaint := range map[string]string{
		"--stack 64M -- processes": "cannot create deaf: no memory for another stack",
		"--stack 64M -- emit":      "emit has no room",
		"--stack 64M -- bp_start":  "bp_start has no room",
		"-- arguments":             "cannot create loaded",
		"-- small-calls":           "no room for the asynchronous call of small",
		"-- large-calls":           "no room for the asynchronous call of large",
		"-- new":                   "new found no more memory",
		"-- forged-channel":        "one that was never made",
		"-- offers":                "at most 131072 may wait",
	} {
		finish(t, command(t, dir, words("run a.out "+line)...)).
			expect(122, "", `\Abackplane: run-time error in main \(pid 1\) on SBC 0: .*`+complaint+`.*\n    at p.cpp:\d+ in main`)
	}
}

func TestAGoProgramRecoversFromItsLimits(t *testing.T) {
	t.Parallel()
	const once = `16382 the machine has no room for another task
65535 the machine has no room for this asynchronous call
7 the machine has no room for 104857600 more bytes of global memory
`
	finish(t, command(t, ".", words("run --sbcs 2 testdata/go/limits")...)).expect(0, once+once)
}

func TestAFileThatIsNoImageIsNotReadToItsEnd(t *testing.T) {
	t.Parallel()
	cmd := command(t, ".", "run", "/dev/stdin")
	in, out, _ := talk(t, cmd)
	io.WriteString(in, "the start of endless data")
	ended(t, cmd, out).expect(125, "", "not a built image")
}

// The image is never built again: every release must run these very bytes.
func TestAVersion1ImageRuns(t *testing.T) {
	t.Parallel()
	for _, sbcs := range []string{"1", "3"} {
		cmd := command(t, "testdata/version1", "run", "--sbcs", sbcs, "--dir", t.TempDir(), "image", "--", "argument")
		cmd.Stdin, cmd.Env = strings.NewReader("21\n"), append(cmd.Environ(), "NAME=value")
		finish(t, cmd).expect(7, read(t, "testdata/version1/expected"), `\Ato standard error\n\z`)
	}
}

func TestTheKernelNeedsNoTuning(t *testing.T) {
	t.Parallel()
	args := words("test --strict --jobs 1 --sbcs 2 --timeout 90s --filter kernel/(lock|event|preempt|inherit|interrupt)|language/(select_by|async|timed_forms|abort_states)[.]|channels/rules")
	cmd := command(t, "programs", append(args, "--artifacts", t.ArtifactDir(), ".")...)
	cmd.Env = append(cmd.Environ(), "BACKPLANE_UNTUNED=1")
	if r := finish(t, cmd); r.status != 0 || strings.Count(r.stdout, "PASS") < 10 {
		t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
}
