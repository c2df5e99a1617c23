package tests

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")
	shellPrompt = regexp.MustCompile(`(?m)^\$ `)
	elapsedTime = regexp.MustCompile(`\([\d.]+ s\)`)
)

// TestTutorial does what the page tells its reader to. It saves the c block, applies the diff
// block, and runs each command of the console blocks, whose output must be what the page shows.
func TestTutorial(t *testing.T) {
	t.Parallel()
	reader := tutorialReader{t: t, dir: t.TempDir()}
	for _, block := range fencedBlock.FindAllStringSubmatch(read(t, "../docs/tutorial.md"), -1) {
		switch language, text := block[1], block[2]; language {
		case "c":
			reader.save(text)
		case "diff":
			reader.edit(text)
		case "console":
			for _, exchange := range shellPrompt.Split(text, -1)[1:] {
				reader.enter(exchange)
			}
		default:
			t.Fatalf("nothing checks this block:\n%s", block[0])
		}
	}
	if !strings.Contains(read(t, reader.dir, "bank.html"), "to accept its call of balance") {
		t.Error("the timeline does not show the auditor's wait")
	}
}

// A tutorialReader follows the tutorial in a folder of its own.
type tutorialReader struct {
	t      *testing.T
	dir    string
	status int // of the last command, for $?
}

const tutorialProgram = "bank.cc"

func (r *tutorialReader) save(source string) {
	if err := os.WriteFile(filepath.Join(r.dir, tutorialProgram), []byte(source), 0o666); err != nil {
		r.t.Fatal(err)
	}
}

// edit applies a diff whose changes are separated by empty lines.
func (r *tutorialReader) edit(diff string) {
	source := read(r.t, r.dir, tutorialProgram)
	for change := range strings.SplitSeq(strings.TrimSpace(diff), "\n\n") {
		sides := map[byte]string{}
		for line := range strings.SplitSeq(change, "\n") {
			sides[line[0]] += line[1:] + "\n"
		}
		if strings.Count(source, sides['-']) != 1 {
			r.t.Fatalf("the program does not have these lines once:\n%s", sides['-'])
		}
		source = strings.Replace(source, sides['-'], sides['+'], 1)
	}
	r.save(source)
}

// enter runs the first line of exchange in a shell. Each later line is input, if it has the
// monitor's prompt, or else expected output. There "..." matches any lines, and a time any time.
func (r *tutorialReader) enter(exchange string) {
	commandLine, shown, _ := strings.Cut(exchange, "\n")
	var input, pattern strings.Builder
	for line := range strings.Lines(shown) {
		if typed, ok := strings.CutPrefix(line, "(backplane) "); ok {
			input.WriteString(typed)
		} else if line == "...\n" {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(withoutTimes(line)))
		}
	}

	ctx, cancel := context.WithTimeout(r.t.Context(), hang)
	defer cancel()
	// With exec, the time limit ends the command itself, and not only its shell.
	shell := exec.CommandContext(ctx, "sh", "-c", fmt.Sprintf("(exit %d); exec %s 2>&1", r.status, commandLine))
	shell.Dir, shell.Stdin = r.dir, strings.NewReader(input.String())
	shell.Env = append(os.Environ(), "PATH="+filepath.Dir(backplane)+":"+os.Getenv("PATH"))
	got := finish(r.t, shell)
	r.status = got.status
	if !regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(withoutTimes(got.stdout + got.stderr)) {
		r.t.Fatalf("$ %s\n%s%s\nbut the page shows:\n%s", commandLine, got.stdout, got.stderr, shown)
	}
}

func withoutTimes(text string) string { return elapsedTime.ReplaceAllString(text, "(time)") }
