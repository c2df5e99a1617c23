package doctor

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/cache"
)

const trialSource = `process spec echo() { trans int twice(int n); };
process body echo() { accept twice(n) { treturn 2 * n; } }
int main(void) { process echo e = create echo() processor(1); return e.twice(21) != 42; }
`

// trial has boot build a program and start it on two SBCs, and waits for its end.
func trial(ctx context.Context, boot func(machine.BuildOptions, machine.Config) (machine.Booted, error)) (string, error) {
	source, err := cache.File("doctor.cc", []byte(trialSource))
	if err != nil {
		return "", err
	}
	var said bytes.Buffer
	m, err := boot(machine.BuildOptions{Diagnostics: &said, Notices: os.Stderr},
		machine.Config{SBCs: 2, Args: []string{source}, Dir: filepath.Dir(source), Stdin: strings.NewReader(""), Stdout: io.Discard, Stderr: &said})
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, &said)
	}
	defer m.Close()
	ctx, cancel := machine.WithTimeout(ctx, time.Minute)
	defer cancel()
	if ending := m.Wait(ctx); ending.Status() != 0 {
		m.Explain(&said, ending)
		return "", errors.New("a small program failed: " + ending.String() + "\n" + said.String())
	}
	return "two SBCs held a rendezvous", nil
}

func virtTrial(ctx context.Context) (string, error) {
	return trial(ctx, func(o machine.BuildOptions, c machine.Config) (_ machine.Booted, err error) {
		if c.Program, err = machine.Build(ctx, o, c.Args); err != nil {
			return nil, err
		}
		if c.Kernel, err = toolchain.Image(ctx, toolchain.Kernel, o.Notices); err != nil {
			return nil, err
		}
		return machine.Boot(c)
	})
}

func unixTrial(ctx context.Context) (string, error) {
	return trial(ctx, func(o machine.BuildOptions, c machine.Config) (machine.Booted, error) {
		program, err := native.Build(ctx, o, c.Args)
		if err != nil {
			return nil, err
		}
		return native.Start(program, native.Config{Config: c})
	})
}
