package host

import (
	"errors"
	"fmt"
	"io"

	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/lan"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/trace"
)

// A TraceFormat is a way to write a timeline. Get one from TraceFormatOf.
type TraceFormat struct{ write trace.Format }

// TraceFormatOf chooses by a file's suffix: .html for a browser, .json for Perfetto.
func TraceFormatOf(path string) (TraceFormat, error) {
	write, err := trace.FormatOf(path)
	return TraceFormat{write}, err
}

// WriteTrace writes the timeline so far of a run that has Options.Trace set. The
// warnings say what the timeline lacks. It stops a running machine for a moment.
func (m *Machine) WriteTrace(w io.Writer, format TraceFormat) (warnings []string, err error) {
	if format.write == nil {
		return nil, errors.New("no trace format was given")
	}
	timeline, err := m.timeline()
	if err != nil {
		return nil, err
	}
	return timeline.Warnings(), format.write(timeline, w)
}

// timeline takes m.mu.
func (m *Machine) timeline() (timeline *trace.Timeline, err error) {
	if _, isNative := m.inner.(*native.Process); isNative {
		return nil, unsupported("WriteTrace", fmt.Errorf("%w, which takes Options.TraceFile", m.uncontrolled))
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	ending, over := m.over()
	run, several := m.inner.(*lan.Run)
	switch {
	case m.closed:
		return nil, ErrClosed
	case !m.config.Trace:
		return nil, &OptionError{Option: "Trace", Err: errors.New("was not set, so nothing was recorded")}
	case m.target != nil:
		timeline = m.target.Timeline(m.inspected().Info)
	case !over:
		return nil, errStillRunning
	case several:
		timeline = run.Timeline()
	default:
		timeline = inspect.Trace(m.inspected().Memory, m.inspected().Info)
	}
	if timeline.Program = m.config.Args[0]; over {
		timeline.Ending = ending.String()
	}
	return timeline, nil
}
