package runner

import (
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/concurrent-c/backplane/internal/util/outfile"
)

// maxUpdated bounds the output that can become an expected file.
const maxUpdated = 64 << 20

// An update gathers the output of a test's boots, to make it the expected output. Each boot
// is judged by the first that was right in all else, and not by the file.
type update struct {
	mu     sync.Mutex
	stdout *string
	source string // the boot that printed it
}

// expectation returns what a boot should have printed. One that is right in all else may be the first, and so decide that.
func (u *update) expectation(stdout string, right bool, boot Variant) (want *string, source string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.stdout == nil && right {
		u.stdout, u.source = &stdout, "that of another boot, with "+boot.String()
	}
	return u.stdout, u.source
}

// write makes the output t's expected file, if all boots have passed and it is not that already.
// It returns the file's path if it has, and tells of what it does.
func (u *update) write(t *Test, results []*Result, progress *Progress) (written string) {
	path := t.Path + expectedSuffix
	hasFile := t.stdoutSource == path
	switch failed := slices.ContainsFunc(results, (*Result).bad); {
	case !failed && (u.stdout == nil || hasFile && *u.stdout == *t.stdout || !hasFile && *u.stdout == ""):
		return ""
	case slices.ContainsFunc(results, func(r *Result) bool { return r.Verdict != Passed }):
		progress.note(fmt.Sprintf("%s is not written, since not every boot has passed", path))
		return ""
	}
	file, err := outfile.Claim(path)
	if err == nil {
		defer file.Close()
		err = file.Fill(func(w io.Writer) error {
			_, err := io.WriteString(w, *u.stdout)
			return err
		})
	}
	switch {
	case err != nil:
		results[0].Verdict, results[0].Message = Error, err.Error()
		progress.note(err.Error())
		return ""
	case hasFile:
		progress.note(fmt.Sprintf("wrote %s, which differed %s", path, firstDifference(*t.stdout, *u.stdout)))
	default:
		progress.note(fmt.Sprintf("wrote %s, which is new", path))
	}
	return path
}
