package runner

import (
	"context"
	"errors"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
)

// runVariant boots a test under each schedule, as often as is asked, until a boot does not pass. It fills in result.
// If the flags have named devices, it holds their lock meanwhile.
func (r *Runner) runVariant(ctx context.Context, t *Test, m *image, result *Result) {
	if t.Machine.HasDevices() {
		r.devices.Lock()
		defer r.devices.Unlock()
	}
	defer r.Progress.doing(result.name())()
	start, evidence := time.Now(), evidenceOf(r.Artifacts, result)
	evidence.clear()
	config := t.Machine
	config.Kernel = r.Kernel
	result.apply(&config)
	firstSeed, schedules := r.schedules(config)
	repeat := max(r.Repeat, 1)
	boots, over := 0, false
	conclude := func(tr *trial) {
		if ctx.Err() != nil && (tr.ending.Kind == machine.Interrupted || !tr.ran) {
			return
		}
		judged := *result
		if t.judge(tr, &judged); judged.Verdict == Passed && tr.ran && boots/repeat < schedules {
			return
		}
		*result, over = judged, true
		if result.Seconds = seconds(time.Since(start)); result.Verdict != Passed {
			if tr.machine != nil && tr.machine.Memory.Boot.Lockstep {
				result.Seed, result.Replay = new(config.Seed), t.replay(config, tr, evidence)
			}
			evidence.keep(tr, result)
		}
		if t.cases && tr.ran {
			result.split(tr)
		}
		r.Progress.finished(result)
	}
	err, skip := m.err, m.skip
	if errors.Is(err, goprogram.ErrNoTests) {
		err, skip = nil, err.Error()
	}
	if err == nil && skip != "" {
		result.Message = skip
		r.Progress.finished(result)
		return
	}
	for err == nil && !over && ctx.Err() == nil {
		if r.Explore != 0 {
			config.Seeded, config.Seed, result.Schedules = true, firstSeed+uint64(boots/repeat), boots/repeat+1
		}
		if boots++; repeat > 1 {
			result.Runs = boots
		}
		err = t.boot(ctx, m.program, config, m.newTrial(), conclude)
	}
	if err != nil {
		tr := m.newTrial()
		tr.ending = machine.Ending{Kind: machine.NotStarted, Err: r.Reword(err)}
		conclude(tr)
	}
}
