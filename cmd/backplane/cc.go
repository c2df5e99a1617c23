package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/concurrent-c/backplane/internal/cc"
)

func ccCommand() *cobra.Command {
	var (
		job                                       = cc.Job{Options: cc.Options{Diagnostics: os.Stderr}, Stdin: os.Stdin, Stdout: &stdout}
		compile, emit, showVersion, showToolchain bool
	)
	cmd := &cobra.Command{
		Use:   "cc [flags] FILE...",
		Short: "Compile and link a program",
		Long: `Compile and link a program.

FILE is Concurrent C (.cc), Concurrent C++ (.cpp), plain C (.c), assembly (.s, .S),
an object, an archive, or the folder of a Go main package.

The result is an image, which 'backplane run' runs. It is named a.out unless -o
names it. With --board unix it is an ordinary executable, which runs by itself.

Besides the flags below it takes gcc's, and names any that cannot work:
  stages        -E  -S  -fsyntax-only  -x LANGUAGE  @FILE  -v
  preprocessor  -U  -include  -isystem  -iquote  -idirafter  -Wp,...
  make rules    -M  -MM  -MD  -MMD  -MF  -MT  -MQ  -MP  -MG
  compiler      -std=  -ansi  -W...  -w  -pedantic  -f...  -m...  -Wa,...
  linker        -L  -Wl,...`,
		Example: `  # Compile one file, then link it with another into an image.
  backplane cc -Wall -c queue.cc
  backplane cc -o prog main.cc queue.o

  # Make a Linux executable that uses zlib.
  backplane cc --board unix -o prog prog.cc -lz`,
		DisableFlagsInUseLine: true,
		DisableFlagParsing:    true, // gcc's flags do not follow pflag's rules
		RunE: func(cmd *cobra.Command, args []string) error {
			job.Board = boardAmong(args)
			notForGo, err := parseCompilerArgs(cmd.Flags(), &job, args)
			if err != nil {
				return usageError(cmd, err)
			}
			switch help, _ := cmd.Flags().GetBool("help"); {
			case help:
				return cmd.Help()
			case showToolchain:
				return printCMakeToolchain(cmd.OutOrStdout(), job.Board)
			case job.IsGo() && notForGo != "":
				return fmt.Errorf("%s is not for a Go program, which takes only -o, -O0 and --board", notForGo)
			case job.IsGo():
				return job.RunGo(cmd.Context())
			case showVersion:
				cmd.Println("backplane cc", versionText())
				job.Ask("--version")
			case emit:
				job.StopAt(cc.Translated)
			case compile:
				job.StopAt(cc.Object)
			}
			err = job.Run(cmd.Context())
			if errors.Is(err, cc.ErrNoFiles) {
				return usageError(cmd, err)
			}
			return err
		},
	}
	flags := cmd.Flags()
	compilerFlags(flags, &job.Options)
	flags.Var(&job.Board, "board", "build for this board: virt, or unix for an executable of this computer")
	flags.StringVarP(&job.Output, "output", "o", "", "write this `file`")
	flags.BoolVarP(&compile, "compile", "c", false, "compile each file to an object, and do not link")
	flags.BoolVar(&emit, "emit-c", false, "print the translated C or C++, and do not compile")
	flags.BoolP("debug", "g", false, "no effect: debugging information is always kept")
	flags.FuncP("library", "l", "link the library of this `name`; m and c are always linked", job.AddLibrary)
	flags.BoolVar(&showVersion, "version", false, "print the versions of this command and of the compiler")
	flags.BoolVar(&showToolchain, "print-cmake-toolchain", false, "print the path of a toolchain file for CMake")
	cmd.InitDefaultHelpFlag() // for completion, which would leave it out
	return cmd
}

// boardAmong finds --board ahead of the other arguments, whose meaning depends on it. Their parsing reports any mistake.
func boardAmong(args []string) (board cc.Board) {
	var responses responseFiles
	for len(args) > 0 && args[0] != "--" {
		if isResponseFile(args[0]) {
			var err error
			if args, err = responses.expand(args); err != nil {
				break
			}
			continue
		}
		if name, joined := strings.CutPrefix(args[0], "--board="); joined {
			board.Set(name)
		} else if args[0] == "--board" && len(args) > 1 {
			board.Set(args[1])
		}
		args = args[1:]
	}
	return board
}

// goFlags matches the flags that go with a Go program. As for C, -g changes nothing.
var goFlags = regexp.MustCompile(`^(-o|-g$|-O0$|--(output|board|debug)(=|$))`)

// parseCompilerArgs gives each argument to the job, or to the command's own flags, in order.
// It returns the first flag that a Go program could not be given, if any.
func parseCompilerArgs(flags *pflag.FlagSet, job *cc.Job, args []string) (notForGo string, _ error) {
	var responses responseFiles
	for len(args) > 0 {
		n, err := 1, error(nil)
		switch arg := args[0]; {
		case arg == "--":
			for _, file := range args[1:] {
				job.AddFile(file)
			}
			return notForGo, nil
		case isResponseFile(arg):
			n = 0
			args, err = responses.expand(args)
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			job.AddFile(arg)
		case arg == "-O" && (len(args) == 1 || args[1] != "" && !cc.IsLevel(args[1])):
			job.Optimize, notForGo = "1", cmp.Or(notForGo, arg)
		default:
			if !goFlags.MatchString(arg) {
				notForGo = cmp.Or(notForGo, arg)
			}
			if n, err = job.TakeFlag(args); n == 0 && err == nil {
				n, err = takeOwnFlag(flags, args)
			}
		}
		if err != nil {
			return "", err
		}
		args = args[n:]
	}
	return notForGo, nil
}

// takeOwnFlag takes one of the command's own flags from the start of args, and returns how many arguments that was.
func takeOwnFlag(flags *pflag.FlagSet, args []string) (int, error) {
	n, err := 1, flags.Parse(args[:1])
	if _, lacksValue := errors.AsType[*pflag.ValueRequiredError](err); lacksValue && len(args) > 1 {
		n, err = 2, flags.Parse(args[:2])
	}
	if _, unknown := errors.AsType[*pflag.NotExistError](err); unknown {
		return 0, fmt.Errorf("unknown flag: %s", args[0])
	}
	if refused, ok := errors.AsType[*pflag.InvalidValueError](err); ok && refused.GetFlag().Name == "library" {
		return 0, refused.Unwrap() // it names the flag as gcc spells it
	}
	return n, err
}
