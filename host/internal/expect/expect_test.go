package expect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
)

var errStopped = errors.New("stopped")

// now tries a pattern on what has come, without waiting.
func now(t *testing.T, o *Output, pattern string) ([]string, error) {
	t.Helper()
	compiled, err := Compile(pattern)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(errStopped)
	return o.Expect(ctx, compiled)
}

func TestAMatchTakesTheOutputUpToItsEnd(t *testing.T) {
	var o Output
	io.WriteString(&o, "a=1\nb=2\n> ")
	if got, err := now(t, &o, `^b=(\d)(x)?$`); err != nil || !slices.Equal(got, []string{"b=2", "2", ""}) {
		t.Errorf("%q, %v", got, err)
	}
	_, err := now(t, &o, `a=\d`)
	if want := "expected `a=\\d`, but got \"\\n> \": stopped"; !errors.Is(err, errStopped) || err.Error() != want {
		t.Errorf("%v, want %s", err, want)
	}
	if _, err := now(t, &o, "> "); err != nil {
		t.Errorf("a failure has taken the output: %v", err)
	}
}

func TestHalfALineIsNoLine(t *testing.T) {
	for _, pattern := range []string{`^n=(\d+)$`, `n=(.*)`} {
		var o Output
		io.WriteString(&o, "n=1")
		if got, err := now(t, &o, pattern); err == nil {
			t.Errorf("%s has matched %q", pattern, got)
		}
		io.WriteString(&o, "2")
		o.End(io.EOF)
		if got, err := now(t, &o, pattern); err != nil || got[1] != "12" {
			t.Errorf("%s at the end: %q, %v", pattern, got, err)
		}
		if _, err := now(t, &o, pattern); !errors.Is(err, io.EOF) {
			t.Errorf("%s after the end: %v", pattern, err)
		}
	}
}

func TestOnlyTheNewestOutputIsKeptAndShown(t *testing.T) {
	var o Output
	io.WriteString(&o, "first"+strings.Repeat(".", maxUnread)+"last")
	_, err := now(t, &o, "first")
	if err == nil || len(err.Error()) > 2*maxShown || !strings.Contains(err.Error(), `last"`) {
		t.Errorf("%.2000v", err)
	}
}

func TestEachMatchGoesToOneGoroutine(t *testing.T) {
	var o Output
	pattern, _ := Compile(`^\d+\n`)
	got, want := make([]string, 50), make([]string, 50)
	var readers sync.WaitGroup
	for i := range got {
		readers.Go(func() {
			groups, _ := o.Expect(t.Context(), pattern)
			got[i] = groups[0]
		})
		want[i] = fmt.Sprintf("%02d\n", i)
		for _, b := range []byte(want[i]) {
			o.Write([]byte{b})
		}
	}
	readers.Wait()
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}

func TestInputIsCopiedToOutputUntilItIsClosed(t *testing.T) {
	in, out := NewInput(), new(Output)
	go func() {
		io.Copy(out, in)
		out.End(io.EOF)
	}()
	io.WriteString(in, "one")
	in.Close()
	if _, err := io.WriteString(in, "two"); err != ErrClosed {
		t.Errorf("a write after Close: %v", err)
	}
	if got, err := io.ReadAll(out); string(got) != "one" || err != nil {
		t.Errorf("%q, %v", got, err)
	}
}
