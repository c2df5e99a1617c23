package tests

import (
	"strings"
	"testing"
)

// TestPrograms runs the races by the host's clock. Under a seed, preemption comes at any instruction.
func TestRacesUnderASeed(t *testing.T) {
	t.Parallel()
	for seed, sbcs := range map[string]string{"1": "1", "2": "3"} {
		t.Run(seed, func(t *testing.T) {
			t.Parallel()
			args := append(words("test --strict --jobs 1 --timeout 90s --filter timeouts|inheritance|kill|library|registers"),
				"--seed", seed, "--sbcs", sbcs, "--artifacts", t.ArtifactDir(), "races")
			if r := finish(t, command(t, "programs", args...)); r.status != 0 || !strings.Contains(r.stdout, "5 passed") {
				t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
			}
		})
	}
}
