package monitor

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/term"
)

func TestOnlyALineThatIsLeftUnfinishedIsBroken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen bytes.Buffer
		tty := &terminal{editor: term.NewTerminal(&screen, prompt), prompting: true}
		for _, piece := range []string{"a", "b\nc", "d\n", "e", "f\n", "name? "} {
			io.WriteString(tty, piece)
			time.Sleep(partialLineDelay * 3 / 5)
		}
		time.Sleep(partialLineDelay)
		synctest.Wait()
		if got, want := strings.ReplaceAll(screen.String(), "\r", ""), "ab\ncd\nef\nname? \n"; got != want {
			t.Errorf("the screen shows %q, want %q", got, want)
		}
	})
}
