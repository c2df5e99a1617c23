package host

import (
	"errors"
	"io"

	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/lan"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/trace"
)

// A TraceFormat is a way to write a timeline. Get one from TraceFormatOf.
type TraceFormat struct{ write trace.Format }

// TraceFormatOf chooses by a file's suffix: .html for a browser, .json for Perfetto.
func TraceFormatOf(path string) (TraceFormat, error) {
	write, err := trace.FormatOf(path)
	return TraceFormat{write}, err
}

// WriteTrace writes the timeline of a run that had Options.Trace set. The warnings
// say what the timeline lacks. Call it between Wait and Close.
func (m *Machine) WriteTrace(w io.Writer, format TraceFormat) (warnings []string, err error) {
	switch {
	case m.inner == nil:
		return nil, errClosed
	case m.ending == nil:
		return nil, errors.New("the machine is still running")
	case !m.config.Trace:
		return nil, &OptionError{Option: "Trace", Err: errors.New("was not set, so nothing was recorded")}
	case format.write == nil:
		return nil, errors.New("no trace format was given")
	}
	var timeline *trace.Timeline
	if run, several := m.inner.(*lan.Run); several {
		timeline = run.Timeline()
	} else {
		timeline = inspect.Trace(m.inner.(emulated).Memory, debuginfo.New(m.config.Program.ELF))
	}
	timeline.Program, timeline.Ending = m.config.Args[0], m.ending.String()
	return timeline.Warnings(), format.write(timeline, w)
}
