package translate

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc/translate/syncname"
)

// The messages of the compiler and the linker use generated names. This file rewrites
// them with the names in the user's source.

// A rule rewrites each match of a pattern.
type rule struct {
	pattern *regexp.Regexp
	rewrite func(u *Unit, m []string) string
}

func plainRule(pattern, template string) rule {
	re := regexp.MustCompile(pattern)
	return rule{re, func(_ *Unit, m []string) string { return re.ReplaceAllString(m[0], template) }}
}

func funcRule(pattern string, rewrite func(u *Unit, m []string) string) rule {
	return rule{regexp.MustCompile(pattern), rewrite}
}

const (
	anyName    = `([\pL\pN_$\\]+)`
	stubName   = `'__cc_call_(\d+)_` + anyName + `'`
	entryClass = `__cc_entry<__cc_process_` + anyName + `, (\d+), \d, `
	hidden     = `(?:void \*|__cc_anytype), struct __cc_limit \*`
)

// SyncAsVararg is what Restate makes of a warning that should be an error.
const SyncAsVararg = "a sync variable cannot be passed through '...': cast it to its plain type"

var rules = []rule{
	// Whole messages.
	plainRule(`^passing objects of non-trivially-copyable type '.*__cc_sync<.*`, SyncAsVararg),
	plainRule(`^static assertion failed: (this spawn)`, `$1`),
	plainRule(`^static assertion failed: "?(`+wrongParameterType+`) ([^"]*)"?`, `$1 '$2'`),
	plainRule(`^.*__cc_sync<_T>::<unnamed union>::__value.*`, `sync needs a complete type, other than void`),
	plainRule(`^.*'(?:const )?class (__cc_sync<[^']*>)'\}? has no member named '(.*?)'.*`, `to read a member of this '$1', write '->$2'`),
	funcRule(`'[^']*__cc_sync<[^']*'`, func(_ *Unit, m []string) string { return syncname.Respell(m[0]) }),
	plainRule(`^undefined reference to .__cc_body_`+anyName+`'`, `process type '$1' has a spec but no body`),
	plainRule(`^multiple definition of .__cc_body_`+anyName+`'.*`, `process type '$1' has more than one body`),
	plainRule(`^'(?:const )?(?:struct )?__cc_process_`+anyName+`' has no member named ('.*')`, `process type '$1' has no transaction $2`),
	plainRule(`^'(?:const )?(?:struct )?__cc_anytype' has no member named .*`, `a process anytype has no transactions: assign or cast it to its process type first`),
	plainRule(`^.* has no member named '__cc_treturn'.*`, `treturn with a value, but the transaction has no result`),
	plainRule(`^no matching function for call to '__cc_c_within\(.*`, notACall),
	plainRule(`^no matching function for call to '__cc_c_`+anyName+`\(.*`, `$1 needs a transaction of a process, as in 'p.t'`),
	plainRule(`^static assertion failed: (an asynchronous|the transaction of|the procedure)`, `$1`),
	plainRule(`^jump to (?:label '__cc_\w+'|case label)`, `a jump cannot enter an accept or select, or pass a declaration`),
	funcRule(`^no match for call to '\((?:const )?(?:__cc_timed<)?`+entryClass+`.*\) (\(.*\))'`, func(u *Unit, m []string) string {
		return fmt.Sprintf("%s cannot be called with '%s'", u.describe(m[1], m[2]), m[3])
	}),
	funcRule(`^no match for call to '\((?:const )?__cc_entry_(\d+)_`+anyName+`.*\) (\(.*\))'`, func(u *Unit, m []string) string {
		return fmt.Sprintf("%s cannot be called with '%s'", u.describe(m[2], m[1]), m[3])
	}),
	plainRule(`^(?:invalid use of undefined|(?:in|de)crement of pointer to an incomplete) type '(?:struct __cc_spec_|__cc_process_)`+anyName+`'.*`, `a value of type 'process $1' is not a pointer`),
	plainRule(`^no match for call to '\(__cc_start_`+anyName+`.*\) (\(.*\))'`, `process type '$1' cannot be created with '$2'`),
	plainRule(`^no match for call to '\(.*__cc_pointer<.*\) (\(.*\))'`, `this transaction pointer cannot be called with '$1'`),

	// Arguments, which the generated functions number differently.
	funcRule(`argument (\d+) of `+stubName, func(u *Unit, m []string) string {
		return fmt.Sprintf("argument %d of %s", number(m[1])-2, u.describe(m[3], m[2]))
	}),
	funcRule(`argument (\d+) of '__cc_create_`+anyName+`'`, func(_ *Unit, m []string) string {
		return fmt.Sprintf("argument %d of process type '%s'", number(m[1])-3, m[2])
	}),
	funcRule(`argument (\d+) of '.*__cc_stub_of.*?'`, func(_ *Unit, m []string) string {
		return fmt.Sprintf("argument %d of the transaction pointer", number(m[1])-2)
	}),
	plainRule(`argument 1 of '__cc_c_(delay|within|priority|processor)\w*'`, `the operand of '$1'`),
	plainRule(`'(?:[\w ]+ )?__cc_c_`+anyName+`(?:\(.*?\))?'`, `'$1'`),
	funcRule(stubName, func(u *Unit, m []string) string { return u.describe(m[2], m[1]) }),

	// Types.
	plainRule(`__cc_process_`+anyName+`::<anonymous>\.__cc_process_`+anyName+`::<unnamed union>::`, ``),
	plainRule(`'[^']*__cc_result_[^']*' \{aka ('[^']*')\}`, `$1`),
	plainRule(`('[^']*__cc_[^']*') \{aka '[^']*'\}`, `$1`),
	funcRule(`'(?:const )?(?:struct )?(?:`+entryClass+`[^']*|__cc_entry_(\d+)_`+anyName+`)'`, func(u *Unit, m []string) string {
		return u.describe(m[1]+m[4], m[2]+m[3])
	}),
	funcRule(`'([^']*)\(`+hidden+`(?:, *)?([^']*)'`, func(u *Unit, m []string) string {
		return "'trans " + u.withoutResultName(m[1]) + "(" + m[2] + "'"
	}),
	plainRule(`__cc_pointer<([^(']*)(\([^']*\))>`, `trans $1 (*)$2`),
	plainRule(`struct __cc_spec_`+anyName+` \*|(?:struct )?__cc_process_`+anyName, `process $1$2`),
	plainRule(`(?:struct )?__cc_anytype`, `process anytype`),
	funcRule(entryClass+`[^>']*>`, func(u *Unit, m []string) string {
		return strings.ReplaceAll(u.describe(m[1], m[2]), "'", "")
	}),
	funcRule(`__cc_entry_(\d+)_`+anyName, func(u *Unit, m []string) string {
		return strings.ReplaceAll(u.describe(m[2], m[1]), "'", "")
	}),
	plainRule(`__cc_body_`, `process body `),

	// Whatever is left.
	plainRule(` before '(?:__cc_\w+|__auto_type|__attribute__|__typeof__)'|; did you mean '__(?:cc|bp)_\w+'\?`, ``),
	plainRule(`'[^']*__cc_[^']*'`, `this expression`),
	plainRule(`\S*__cc_\S*`, `this expression`),
}

var commaSpaces = regexp.MustCompile(`,  +`)

// Restate rewrites a diagnostic so that it shows no generated name. It also
// reports whether there was one, that is, whether the subject is Concurrent C.
// The Unit may be nil.
func (u *Unit) Restate(message string) (string, bool) {
	if !strings.Contains(message, "__cc_") && !strings.Contains(message, "__bp_") && !strings.HasPrefix(message, "static assertion") {
		return message, false
	}
	message = commaSpaces.ReplaceAllString(message, ", ")
	for _, r := range rules {
		message = r.pattern.ReplaceAllStringFunc(message, func(match string) string {
			return r.rewrite(u, r.pattern.FindStringSubmatch(match))
		})
	}
	return message, true
}

func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func (u *Unit) transaction(spec, digits string) *transaction {
	if u == nil || u.specs[spec] == nil || number(digits) >= len(u.specs[spec].list) {
		return nil
	}
	return u.specs[spec].list[number(digits)]
}

func (u *Unit) describe(spec, digits string) string {
	if tr := u.transaction(spec, digits); tr != nil {
		return "transaction '" + tr.name + "'"
	}
	return "a transaction"
}

var resultName = regexp.MustCompile(`__cc_result_(\d+)_` + anyName)

// withoutResultName spells a transaction's result type as its spec does.
func (u *Unit) withoutResultName(typ string) string {
	return resultName.ReplaceAllStringFunc(typ, func(match string) string {
		m := resultName.FindStringSubmatch(match)
		tr := u.transaction(m[2], m[1])
		if tr == nil {
			return "int"
		}
		var words []string
		for _, e := range []extent{tr.specifiers.extent, {tr.declarator.lo, tr.declarator.name}} {
			for _, tok := range u.tokens.list[e.lo:e.hi] {
				if tok.text != "trans" {
					words = append(words, tok.text)
				}
			}
		}
		if tr.specifiers.typeAt < 0 {
			words = append([]string{"int"}, words...)
		}
		return strings.Join(words, " ")
	})
}
