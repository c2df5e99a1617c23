package load

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/concurrent-c/backplane/internal/cc"
)

// Switching fcsr costs a third of a rendezvous, so the library must not bring it on by itself.
func TestOnlyAProgramThatCanTellNeedsItsOwnFloatStatus(t *testing.T) {
	for body, want := range map[string]bool{
		`scanf("%Lf", &wide); printf("%f %Lf", sqrt(x) + pow(x, x), wide * wide); return isless(x, 1);`: false,
		`pthread_t t; return pthread_create(&t, 0, (void *(*)(void *))main, 0);`:                        false,
		`return fesetround(FE_UPWARD);`:    true,
		`return fetestexcept(FE_INEXACT);`: true,
		`__asm__("fsrmi 1");`:              true,
	} {
		dir := t.TempDir()
		source, image := filepath.Join(dir, "p.c"), filepath.Join(dir, "image")
		os.WriteFile(source, []byte("#include <fenv.h>\n#include <math.h>\n#include <pthread.h>\n#include <stdio.h>\nvolatile double x; long double wide;\nint main(void) {"+body+"}"), 0o666)
		if err := cc.Build(t.Context(), cc.Options{Diagnostics: t.Output()}, image, []string{source}); err != nil {
			t.Fatal(err)
		}
		data, _ := os.ReadFile(image)
		p, err := Parse(data)
		if err != nil {
			t.Fatal(err)
		}
		if got := usesFloatStatus(data[p.text.Off:][:p.text.Filesz]); got != want {
			t.Errorf("%s: got %v", body, got)
		}
	}
}
