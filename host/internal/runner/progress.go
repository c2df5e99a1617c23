package runner

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/term"
)

// Progress tells of a run as it goes. A log gets a line for each result. A
// terminal gets one line that changes, and keeps only what did not pass.
type Progress struct {
	out             io.Writer
	fd              uintptr // of out, if live
	live, colourful bool

	mu          sync.Mutex
	done, total int
	tally       Tally
	active      []string
	told        map[string]string // for each test, the details last shown
}

// NewProgress returns a Progress that suits out.
func NewProgress(out io.Writer) *Progress {
	file, isFile := out.(interface{ Fd() uintptr })
	live := isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
	var fd uintptr
	if live {
		fd = file.Fd()
	}
	return &Progress{out: out, fd: fd, live: live, colourful: live && os.Getenv("NO_COLOR") == "", told: map[string]string{}}
}

const eraseLine = "\r\x1b[K"

var badges = map[Verdict]struct{ word, colour string }{
	Passed: {"PASS", "32"}, Failed: {"FAIL", "31"}, Error: {"ERROR", "31"}, Skipped: {"SKIP", "33"},
}

func (p *Progress) badge(v Verdict) string {
	if p.colourful {
		return fmt.Sprintf("\x1b[1;%sm%s\x1b[m", badges[v].colour, badges[v].word)
	}
	return badges[v].word
}

func (p *Progress) counter() string {
	return fmt.Sprintf("[%*d/%d]", len(fmt.Sprint(p.total)), p.done, p.total)
}

// print puts text above the line that changes.
func (p *Progress) print(text string) {
	if p.live {
		text = eraseLine + text
	}
	if p.live && len(p.active) != 0 {
		width, _, err := term.GetSize(int(p.fd))
		if err != nil || width == 0 {
			width = 80
		}
		text += fmt.Sprintf("%.*s", width-1, p.counter()+" "+p.tally.summary()+"; "+strings.Join(p.active, ", "))
	}
	io.WriteString(p.out, text)
}

func (p *Progress) begin(total int) { p.total = total }

// doing shows a piece of work until done is called.
func (p *Progress) doing(what string) (done func()) {
	what = oneLine(what)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.active = append(p.active, what)
	p.print("")
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		i := slices.Index(p.active, what)
		p.active = slices.Delete(p.active, i, i+1)
		p.print("")
	}
}

func (p *Progress) finished(boot *Result) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.total += len(boot.parts()) - 1
	for _, r := range boot.parts() {
		p.tell(r)
	}
}

// note prints a line that is no result.
func (p *Progress) note(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.print(oneLine(text) + "\n")
}

func (p *Progress) tell(r *Result) {
	p.done++
	p.tally.count(r.Verdict)
	text := fmt.Sprintf("%s %s %s", p.counter(), p.badge(r.Verdict), r.headline())
	switch {
	case r.Verdict == Passed && p.live:
		text = ""
	case r.Verdict == Passed:
		text += fmt.Sprintf(" (%.2f s)\n", r.Seconds)
	case p.told[r.Path+r.Case] == r.details(): // a compiler's complaints are the same for every variant
		text += "\n"
	default:
		p.told[r.Path+r.Case] = r.details()
		text += "\n" + r.details()
	}
	p.print(text)
}

func (p *Progress) end(report *Report) {
	var text strings.Builder
	if report.Coverage != nil {
		text.WriteString("\n")
		for _, line := range report.Coverage.Text() {
			text.WriteString(oneLine(line) + "\n")
		}
	}
	if !report.OK() || report.Coverage != nil {
		text.WriteString("\n")
	}
	for _, r := range report.Results {
		if r.bad() {
			fmt.Fprintf(&text, "%s %s\n", p.badge(r.Verdict), r.name())
		}
	}
	if report.Interrupted {
		text.WriteString("interrupted: ")
	} else if report.FailedFast {
		text.WriteString("stopped at the first failure: ")
	}
	fmt.Fprintf(&text, "%s (%.1f s)\n", report.summary(), report.Seconds)
	p.print(text.String())
}
