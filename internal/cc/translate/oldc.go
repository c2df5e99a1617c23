package translate

import "strings"

// Programs of the 1980s call the library without its headers, or declare its
// functions as their own machines had them: "float atof();", "char *malloc();".
// Such declarations are hidden and the true ones supplied. Nothing here
// changes the meaning of a program that is right as it stands.

// library declares the functions, standard or Backplane's own, that an implicit "int f()" gets wrong.
var library = map[string]string{}

func init() {
	for declaration, names := range map[string]string{
		"double $()":             "atof strtod difftime drand48 erand48",
		"float $()":              "strtof",
		"long double $()":        "strtold",
		"long long $()":          "atoll strtoll",
		"unsigned long long $()": "strtoull",
		"long $()":               "atol strtol ftell ftello lseek time clock mktime labs lrand48 mrand48 nrand48 jrand48",
		"void *$()": `malloc calloc realloc memalign sbrk bsearch memcpy memccpy memmove memset memchr fopen freopen fdopen fmemopen
			tmpfile localtime gmtime localtime_r gmtime_r localeconv`,
		"char *$()": `getenv gets fgets ctime asctime tmpnam setlocale strcpy strncpy strcat strncat strchr strrchr strstr
			strpbrk strtok strerror strdup strsep strtok_r ctime_r asctime_r mktemp ecvt fcvt gcvt`,
		"unsigned long $()":                "strtoul strlen strspn strcspn",
		"void $()":                         "exit free",
		"int $(const char *, ...)":         "printf",
		"int $(char *, const char *, ...)": "sprintf",
		"double $(double)":                 "sqrt sin cos tan asin acos atan sinh cosh tanh exp log log10 floor ceil fabs",
		"double $(double, double)":         "pow atan2 fmod hypot",
		"double $(double, int)":            "ldexp",
		"double $(double, void *)":         "frexp modf",

		// <backplane.h>
		"unsigned long $(void *, void *, int, int)": "bp_spawn",
		"long $(unsigned long)":                     "bp_join",
		"void $(unsigned long)":                     "bp_kill",
		"void $(long)":                              "bp_sleep",
		"long $(void)":                              "bp_now",
		"void $(void)":                              "bp_yield",
		"int $(void)":                               "bp_sbc bp_sbcs",
		"int $(void *, long)":                       "bp_lock_get",
		"void $(void *)":                            "bp_lock_release bp_event_wake",
		"unsigned long $(void *)":                   "bp_event_count",
		"int $(void *, unsigned long, long)":        "bp_event_wait",
		"void $(const char *, ...)":                 "bp_mark",
	} {
		for name := range set(names) {
			library[name] = strings.Replace(declaration, "$", name, 1) + ";\n"
		}
	}
}

// laterFunctions are those that the first release's headers lacked, or declared with
// other types. Programs supplied their own, which must go on replacing the header's.
var laterFunctions = set(`getline getdelim dprintf vdprintf open_memstream timespec_get fsetpos
	flockfile ftrylockfile funlockfile getc_unlocked getchar_unlocked putc_unlocked putchar_unlocked fgetc_unlocked fputc_unlocked
	fgets_unlocked fputs_unlocked fread_unlocked fwrite_unlocked fflush_unlocked clearerr_unlocked feof_unlocked ferror_unlocked
	fileno_unlocked popen pclose renameat lstat utime posix_fadvise posix_fallocate
	sigsetjmp siglongjmp _setjmp _longjmp pthread_kill pthread_sigmask pthread_sigqueue psiginfo sighold sigrelse sigignore sigpause
	siginterrupt sigisemptyset sigandset sigorset clock_nanosleep clock_getcpuclockid getitimer setitimer getrlimit setrlimit sched_yield`)

// laterTypes are those that the first release's <stdio.h> lacked. It does not use them itself.
var laterTypes = set(`ssize_t off_t`)

// A nameHistory is what a C file has said about one external name.
type nameHistory struct {
	first          int    // where it is first mentioned
	system         []int  // declarations as a function in system headers
	unprototyped   []int  // the program's declarations as f()
	called         bool   // it is called before any declaration
	owned          bool   // the program defines it, or declares it in full
	replacesHeader bool   // the program's declaration is to be used in place of the system header's
	forward        string // the declaration that its early calls need

	firstUnprototyped unprototypedDeclaration
}

// An unprototypedDeclaration is an "f()" within the file-scope declaration that starts at outermost.
type unprototypedDeclaration struct {
	specifiers specifiers
	declarator declarator
	outermost  int
}

type oldC struct {
	history map[string]*nameHistory
	order   []string
	values  map[string]bool // names used other than in a call, before any declaration

	hasOldDefinition bool // a function is defined without its result type, or without a prototype of its parameters

	outermost int // where the file-scope declaration being parsed starts
}

func (t *translator) historyOf(name int) *nameHistory {
	word := t.text(name)
	if t.old.history[word] == nil {
		if t.old.history == nil {
			t.old.history = map[string]*nameHistory{}
		}
		t.old.history[word] = &nameHistory{first: name}
		t.old.order = append(t.old.order, word)
	}
	return t.old.history[word]
}

func (t *translator) noteDeclaration(s specifiers, d declarator, isFunction, defines bool) {
	if t.text(d.name) == "errno" && t.text(s.lo) == "extern" && s.hi-s.lo <= 2 && d.typ == nil {
		t.replaceToken(s.lo, "extern __thread") // each process has its own
		return
	}
	if defines && (s.typeAt < 0 || d.typ.params.oldStyle() && !d.typ.params.unspecified()) && !t.at(d.name).origin.system {
		t.old.hasOldDefinition = true
	}
	if !t.atFileScope() && (!isFunction || defines) {
		return
	}
	switch h := t.historyOf(d.name); {
	case t.at(d.name).origin.system:
		// No other typedef is hidden, since its header goes on to use it.
		isLater := laterTypes[t.text(d.name)] && strings.HasSuffix(t.at(d.name).origin.file, "stdio.h")
		if isFunction && !defines || s.typedef && (t.text(d.name) == "medium" || isLater) {
			h.system = append(h.system, d.name)
		}
	case isFunction && !defines && !s.static && d.typ.params.unspecified():
		if h.unprototyped = append(h.unprototyped, d.name); len(h.unprototyped) == 1 {
			h.firstUnprototyped = unprototypedDeclaration{s, d, t.old.outermost}
		}
	default:
		if isFunction && s.static && !h.owned && len(h.unprototyped) > 0 {
			t.declareStatic(h.firstUnprototyped)
		}
		if !isFunction || defines && d.typ.params.oldStyle() || !h.owned && laterFunctions[t.text(d.name)] && t.isFirstMention(d.name) {
			h.replacesHeader = true
		}
		if !h.owned && defines && (t.old.values[t.text(d.name)] || h.called && (s.static || d.typ.params.oldStyle())) {
			h.forward = t.forwardDeclaration(s, d)
		}
		h.owned = true
	}
}

// isFirstMention reports whether no earlier token outside the system headers spells the same name.
func (t *translator) isFirstMention(name int) bool {
	for i := range name {
		if t.text(i) == t.text(name) && !t.at(i).origin.system {
			return false
		}
	}
	return true
}

// forwardDeclaration declares a function that was called before its definition,
// if its result is one that such a call can have. Without it the call would be
// taken for that of an external function, or of the library's.
func (t *translator) forwardDeclaration(s specifiers, d declarator) string {
	result := "int"
	if s.typeAt >= 0 {
		result = t.text(s.typeAt)
	}
	if d.name != d.lo || s.hi-s.lo > 1+flag(s.static) || result != "int" && result != "void" {
		return ""
	}
	if s.static {
		result = "static " + result
	}
	return result + " " + t.text(d.name) + "();"
}

// declareStatic mends a function that was declared "char *f();" and has turned
// out to be static. C allows that only after a static declaration.
func (t *translator) declareStatic(v unprototypedDeclaration) {
	t.inserted[v.outermost] = append(t.inserted[v.outermost],
		t.code(v.declarator.name, "static $ $;\n", t.typeOf(v.specifiers), v.declarator.extent)...)
}

// noteUndeclaredCall is called for each call of a name that is not in scope.
func (t *translator) noteUndeclaredCall(name int) {
	t.historyOf(name).called = true
	if t.text(name) == "exit" && t.text(name+2) == ")" {
		t.replaceToken(name+1, "(0")
	}
}

// noteUndeclaredValue is called for any other use of such a name. If it turns out to
// be a function, as in emit(count, 1000), it is declared ahead too.
func (t *translator) noteUndeclaredValue(name int) {
	if t.old.values == nil {
		t.old.values = map[string]bool{}
	}
	t.old.values[t.text(name)] = true
}

// noOptimizePragma is the pragma by which <microkernel.h> turns optimization off.
const noOptimizePragma = `#pragma GCC optimize("O0")`

// emitsWithoutHeader reports whether the file needs that pragma and lacks the header.
func (t *translator) emitsWithoutHeader() bool {
	h := t.old.history["emit"]
	return h != nil && !h.owned && len(h.system) == 0
}

// repairOldC is called once the whole file has been seen.
func (t *translator) repairOldC() {
	t.findOwnLaterFunctions()
	for _, name := range t.old.order {
		switch h := t.old.history[name]; {
		case h.owned:
			if h.replacesHeader {
				t.hideDeclarations(h.system)
			}
			if h.forward != "" {
				t.add(&t.preamble, h.first, "$\n", h.forward)
			}
		case len(h.system) > 0:
			if library[name] != "" || h.first == h.system[0] {
				t.hideDeclarations(h.unprototyped)
			}
		case library[name] != "":
			t.hideDeclarations(h.unprototyped)
			t.add(&t.preamble, h.first, library[name])
		}
	}
}

// findOwnLaterFunctions notes those that the program calls with another number of arguments
// than the header's function takes. It then means one of its own, which may be in another file.
func (t *translator) findOwnLaterFunctions() {
	commas := func(name int) (n int) {
		for i := name + 2; i < t.closer(name+1); i = t.after(i) {
			n += flag(t.text(i) == ",")
		}
		return n
	}
	for i := range t.end() {
		if t.at(i).origin.system || !laterFunctions[t.text(i)] || t.text(i+1) != "(" || t.text(i+2) == ")" || t.text(i-1) == "." || t.text(i-1) == "->" {
			continue
		}
		h := t.old.history[t.text(i)]
		if h == nil || len(h.system) == 0 {
			continue
		}
		declared := h.system[0]
		if t.text(t.closer(declared+1)-1) != "..." && commas(i) != commas(declared) {
			h.owned, h.replacesHeader = true, true
		}
	}
}

// hideDeclarations makes declarations harmless by giving them names that nothing uses.
func (t *translator) hideDeclarations(names []int) {
	for _, name := range names {
		t.replaceToken(name, "__cc_unused$", t.unique())
	}
}
