package main

import (
	"strings"
	"testing"

	"github.com/mattn/go-shellwords"
	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/internal/cc"
)

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	for commands := []*cobra.Command{rootCommand()}; len(commands) != 0; commands = commands[1:] {
		cmd := commands[0]
		commands = append(commands, cmd.Commands()...)
		if !strings.Contains(cmd.UsageString(), "Examples:\n") || !strings.Contains(cmd.Example, "  "+cmd.CommandPath()) {
			t.Errorf("the help of %q shows no example of it", cmd.CommandPath())
		}
		for line := range strings.Lines(cmd.Example) {
			if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
				continue
			}
			if err := parse(line); err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}

func TestBadCommandLinesDoNotParse(t *testing.T) {
	for _, line := range []string{"backplane rum p.cc", "backplane help rum", "backplane run --sbc 2 p.cc",
		"backplane test --explore all p.cc", "backplane cc --bord unix p.cc", "backplane doctor unix"} {
		if parse(line) == nil {
			t.Errorf("%s: no error", line)
		}
	}
}

// parse reads a command line as the command would, up to any redirection, and runs nothing.
func parse(line string) error {
	words, err := shellwords.Parse(line)
	if err != nil {
		return err
	}
	cmd, args, err := rootCommand().Find(words[1:])
	if err != nil {
		return err
	}
	if cmd.Name() == "cc" {
		_, err := parseCompilerArgs(cmd.Flags(), &cc.Job{Options: cc.Options{Board: boardAmong(args)}}, args)
		return err
	}
	if err := cmd.ParseFlags(args); err != nil {
		return err
	}
	return cmd.ValidateArgs(cmd.Flags().Args())
}
