package cc

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// gccFlags are what gcc's flags ask of a Job, beyond its Options.
type gccFlags struct {
	language *language // of the files that follow -x; nil to go by their names

	quoteDirs, systemDirs, afterDirs []string
	forced                           []forcedHeader
	preprocessor                     []string
	listing                          []string // these shape the output of -E, and mean nothing otherwise
	rule                             ruleFlags

	cStandard, cppStandard string
	warnings               warningFlags
	code                   []string // -f, -m and --param
	target                 []string // these must agree with the run-time library
	assembler              []string
	libraryDirs            []string

	verbose, showHeaders bool
	queries              []string // about the compiler itself
}

// A forcedHeader is the file of -include or -imacros.
type forcedHeader struct{ flag, name string }

func anchored(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

// A refusal is of gcc's flags that cannot work.
type refusal struct {
	pattern *regexp.Regexp
	reason  string
}

// refusals hold on every board.
var refusals = []refusal{
	{anchored(`-flto(=.*)?`), "the linker runs without the plug-in that link-time optimization needs"},
	{anchored(`-fshort-(enums|wchar)|-fpack-struct(=.*)?|-mbig-endian`), "the libraries are built with another layout of data"},
	{anchored(`--?save-temps(=.*)?|-fdump-.*|-fstack-usage|-fcallgraph-info.*|-gsplit-dwarf`), "the compiler writes no files on the side; -E, --emit-c and -S show each step"},
	{anchored(`-Wl,(.*,)?--dependency-file[=,].*`), "the linker would name files that last only as long as this command"},
	{anchored(`-fmodules(-ts)?`), "the translator takes one preprocessed file at a time, so there are no C++ modules"},
	{anchored(`-fpreprocessed|-fdirectives-only|-traditional(-cpp)?`), "the translator needs the standard preprocessor's output; a file that holds it ends in .i or .ii"},
	{anchored(`-fdiagnostics-format=(json|sarif).*`), "diagnostics are restated in the program's own terms, as text"},
}

var (
	otherLibrary = anchored(`-nostd(inc|inc\+\+|lib)|-nostartfiles|-nodefaultlibs|-nolibc|--?specs(=.*)?|--sysroot(=.*)?|-isysroot.*|-undef|--(oslib|crt0|picolibc-\w+)=.*`)
	otherLayout  = anchored(`-T.*|-e|--entry(=.*)?`)
	otherTools   = anchored(`-B.*|-fuse-ld=(gold|lld|mold)|-fplugin.*|-wrapper`)
	sanitizers   = anchored(`-fsanitize(-coverage)?=.*`)
	profiling    = anchored(`--?coverage|-pg?|-ftest-coverage|-fprofile-(arcs|generate.*)`)
)

var boardRefusals = map[Board][]refusal{
	Virt: {
		{anchored(`--?shared|-shared-libgcc|-pie|-static-pie|-r|-symbolic`), "the linker's only result is an image at a fixed address; make a library with riscv64-unknown-elf-ar"},
		{otherLibrary, "every program is built with picolibc and Backplane's run-time library"},
		{otherLayout, "the kernel needs an image's own layout and entry point"},
		{otherTools, "the tools are always riscv64-unknown-elf-gcc and its binutils"},
		{anchored(`-fopenmp|-fopenacc|-fgnu-tm|-ftree-parallelize-loops=.*`), "its library does not exist for this machine; use POSIX threads, processes or <backplane.h>"},
		{anchored(`-f(non-call-)?exceptions|-frtti`), "there is no C++ standard library, and so there are no exceptions and no run-time type information"},
		{sanitizers, "the sanitizers' libraries do not exist for this machine; use --check"},
		{profiling, "there is no library for profiles; for line coverage, use 'backplane test --coverage FILE'"},
	},
	Unix: {
		{anchored(`--?shared|-pie|-static-pie|-r|-symbolic`), "the linker's only result is an executable at a fixed address; make a library with ar"},
		{anchored(`--?static|-static-libstdc\+\+|-Wl,(.*,)?-z,lazy(,.*)?`), "the system's libraries must be shared ones, bound at the start, so that no process is preempted in them"},
		{otherLibrary, "every program is built with glibc and Backplane's run-time library"},
		{otherLayout, "the kernel needs an executable's usual layout and entry point"},
		{otherTools, "the tools are always gcc and its binutils"},
		{anchored(`-m(16|32|x32)|-fsplit-stack`), "the kernel is built for x86-64, with stacks of a fixed size"},
		{anchored(`-fsanitize=(.*,)?(address|thread|leak|hwaddress)(,.*)?`), "this sanitizer cannot follow a switch between processes"},
		{profiling, "the compiler writes no files on the side, and gprof cannot follow processes; use perf, or 'backplane test --coverage FILE'"},
	},
}

var (
	// unixOnly are flags that the unix board's compiler and linker are given, though virt's are not.
	unixOnly = anchored(`-pthread|-rdynamic|-fno-rtti|-shared-libgcc`)
	// noEffect are flags that ask for what every build has, or for nothing that could be seen.
	noEffect = anchored(strings.Join([]string{
		`-g(\d|gdb\d?|dwarf(-?\d+)?|z(=.*)?|no-.*|column-info|strict-dwarf|record-gcc-switches)|-s`, // reports need the debugging information
		`-f(no-)?(pic|PIC|pie|PIE|plt)|-no-pie|--?static|-static-lib(gcc|stdc\+\+)|-rdynamic`,       // an image is static, at a fixed address
		`-f(no-)?(diagnostics-.*|show-column)|-fmessage-length=.*`,                                  // the driver writes the diagnostics
		`-fno-lto|-flto-.*|-f(no-)?(use-linker-plugin|fat-lto-objects)`,                             // there is no link-time optimization
		`-fno-rtti|-pipe|-fuse-ld=bfd`,
	}, "|"))
	queryFlag = anchored(`-Wl,--(version|help)|-dump(version|fullversion|machine)|--?print-(search-dirs|libgcc-file-name|sysroot|multiarch|multi-[\w-]+|(file|prog)-name=.+)`)
	// withValue are the flags whose value is joined to them, or is the next argument.
	withValue = regexp.MustCompile(`(?s)^(-[UxLuz]|-include|-imacros|-iquote|-isystem|-idirafter|-M[FTQ]|-X(?:linker|assembler|preprocessor)$|--param=?)(.*)`)
	// beforeCPP17 are the standards that lack what the run-time's headers and the generated code use.
	beforeCPP17 = anchored(`(c|gnu)\+\+(98|03|0x|11|1y|14)`)
)

// TakeFlag takes one of gcc's flags from the start of args, and returns how many
// arguments that was. It returns 0 for anything else, and for the flags that a
// command sets in the Job itself: -c, -o, -I, -D, -O and -l. The Board must have been set.
func (j *Job) TakeFlag(args []string) (int, error) {
	flag := args[0]
	for _, r := range slices.Concat(refusals, boardRefusals[j.Board]) {
		if r.pattern.MatchString(flag) {
			return 0, fmt.Errorf("%s is not supported: %s", flag, r.reason)
		}
	}
	switch m := withValue.FindStringSubmatch(flag); {
	case m == nil:
		return j.takeSingleFlag(flag)
	case m[2] != "":
		return 1, j.takeValue(m[1], m[2])
	case len(args) == 1 || args[1] == "":
		return 0, fmt.Errorf("%s needs an argument", flag)
	}
	return 2, j.takeValue(flag, args[1])
}

// takeSingleFlag is TakeFlag for a flag that is always one argument.
func (j *Job) takeSingleFlag(flag string) (int, error) {
	f := &j.gcc
	begins := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(flag, p) })
	}
	switch {
	case j.Board == Unix && unixOnly.MatchString(flag):
		f.code = append(f.code, flag)
	case flag == "-pthread", flag == "-pthreads": // the library always has threads
		j.addMacroFlags("-D_REENTRANT")
	case noEffect.MatchString(flag):
	case queryFlag.MatchString(flag):
		j.Ask(flag)
	case flag == "-v", flag == "--verbose":
		f.verbose = true
	case flag == "-H":
		f.showHeaders = true
	case flag == "-S":
		j.StopAt(Assembly)
	case flag == "-fsyntax-only":
		j.StopAt(Checked)
	case flag == "-E":
		j.StopAt(Preprocessed)
	case flag == "-M", flag == "-MM":
		j.StopAt(Rule)
		fallthrough
	case flag == "-MD", flag == "-MMD":
		f.rule.wanted, f.rule.ownHeadersOnly = true, begins("-MM")
	case flag == "-MP":
		f.rule.phony = true
	case flag == "-MG":
		f.rule.generated = true
	case slices.Contains([]string{"-P", "-C", "-CC", "-dM", "-dD", "-dN", "-dI", "-dU"}, flag):
		f.listing = append(f.listing, flag)
	case flag == "-trigraphs":
		f.preprocessor = append(f.preprocessor, flag)
	case flag == "-ansi":
		f.cStandard, f.cppStandard = "c90", "c++17"
	case begins("-std=", "--std="):
		_, standard, _ := strings.Cut(flag, "=")
		if standard == "" {
			return 0, fmt.Errorf("%s needs an argument", flag)
		} else if strings.Contains(standard, "++") {
			f.cppStandard = beforeCPP17.ReplaceAllString(standard, "${1}++17")
		} else {
			f.cStandard = standard
		}
	case begins("-Wl,"):
		j.addLinkerFlags(flag)
	case begins("-Wa,"):
		f.assembler = append(f.assembler, flag)
	case begins("-Wp,"):
		return 1, j.takePreprocessorFlags(strings.Split(flag, ",")[1:])
	case flag == "-w", begins("-W", "-pedantic", "--pedantic"):
		f.warnings.take(flag)
	case begins("-march=", "-mabi=", "-mcmodel="):
		f.target = append(f.target, flag)
	case begins("-f", "-m"):
		f.code = append(f.code, flag)
	default:
		return 0, nil
	}
	return 1, nil
}

func (j *Job) takeValue(flag, value string) error {
	switch f := &j.gcc; flag {
	case "-x":
		if f.language = languageNamed(value); f.language == nil && value != "none" {
			var names []string
			for _, l := range languages {
				if l.name != "" {
					names = append(names, l.name)
				}
			}
			return fmt.Errorf("-x %s is not supported: the languages are %s and none", value, strings.Join(names, ", "))
		}
	case "-U", "-Xpreprocessor":
		j.addMacroFlags(flag, value)
	case "-include", "-imacros":
		f.forced = append(f.forced, forcedHeader{flag, value})
	case "-iquote":
		f.quoteDirs = append(f.quoteDirs, value)
	case "-isystem":
		f.systemDirs = append(f.systemDirs, value)
	case "-idirafter":
		f.afterDirs = append(f.afterDirs, value)
	case "-MF":
		f.rule.file = value
	case "-MT":
		f.rule.targets = append(f.rule.targets, value)
	case "-MQ":
		f.rule.targets = append(f.rule.targets, quoteForMake(value))
	case "--param", "--param=":
		f.code = append(f.code, "--param="+value)
	case "-Xassembler":
		f.assembler = append(f.assembler, flag, value)
	case "-L":
		f.libraryDirs = append(f.libraryDirs, value)
	default:
		j.addLinkerFlags(flag, value)
	}
	return nil
}

// addMacroFlags adds flags that take effect after the macros defined so far, and before later ones.
func (j *Job) addMacroFlags(flags ...string) {
	j.gcc.preprocessor = slices.Concat(j.gcc.preprocessor, each("-D", j.Define), flags)
	j.Define = nil
}

// takePreprocessorFlags takes the list of a -Wp, flag. The driver must itself know of folders and make rules.
func (j *Job) takePreprocessorFlags(list []string) error {
	for len(list) > 0 {
		n, err := 1, error(nil)
		switch flag := list[0]; {
		case (flag == "-MD" || flag == "-MMD") && len(list) > 1: // here they name their file
			_, err = j.takeSingleFlag(flag)
			n, j.gcc.rule.file = 2, list[1]
		case len(flag) > 2 && strings.HasPrefix(flag, "-I"):
			j.Include = append(j.Include, flag[2:])
		case flag == "-v":
			j.gcc.verbose = true
		default:
			if n, err = j.TakeFlag(list); n == 0 {
				n = 1
				j.addMacroFlags("-Wp," + flag)
			}
		}
		if err != nil {
			return err
		}
		list = list[n:]
	}
	return nil
}

// Ask has the job pass on the compiler's answer to a flag such as --version, and do nothing else.
func (j *Job) Ask(flag string) { j.gcc.queries = append(j.gcc.queries, flag) }

// AddLibrary has the linker search the library NAME after the files that were added so far.
func (j *Job) AddLibrary(name string) error {
	if name == "" {
		return errors.New("-l needs an argument")
	}
	if j.Board == Unix {
		if !slices.Contains([]string{"c", "gcc", "stdc++"}, name) { // as below
			j.addLinkerFlags("-l" + name)
		}
		return nil
	}
	switch name {
	case "c", "m", "g", "gcc", "atomic", "rt", "pthread", "dl":
		// These are always linked, and must come after the run-time library, which replaces parts of them.
	case "stdc++", "supc++":
		return fmt.Errorf("-l%s is not supported: there is no C++ standard library", name)
	default:
		j.addLinkerFlags("-l" + name)
	}
	return nil
}

// checkTarget refuses code for another machine than the libraries were built for.
func checkTarget(flags, kitFlags []string) error {
	// The compiler spells one instruction set in several ways.
	plain := strings.NewReplacer("rv64g", "rv64imafd", "_zicsr", "", "_zifencei", "")
	for _, flag := range flags {
		name, _, _ := strings.Cut(flag, "=")
		for _, own := range kitFlags {
			if strings.HasPrefix(own, name+"=") && plain.Replace(own) != plain.Replace(flag) {
				return fmt.Errorf("%s is not supported: the kernel and the libraries are built for %s", flag, own)
			}
		}
	}
	return nil
}

// each returns the values with a flag before each one.
func each(flag string, values []string) []string {
	var args []string
	for _, value := range values {
		args = append(args, flag, value)
	}
	return args
}

// eachDir is each for the names of folders.
func eachDir(flag string, dirs []string) []string {
	var args []string
	for _, dir := range dirs {
		args = append(args, flag, operand(dir))
	}
	return args
}
