package value

import (
	"errors"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A Site is the place at which a process has met a breakpoint or a watchpoint.
// A condition there sees the statics, that process's thread-local variables, and its pid as $pid.
type Site struct {
	PID     snapshot.PID
	SBC     int // whose local memory is seen
	Context *abi.Context
	Locals  bool             // it also sees the variables of the innermost function
	Names   map[string]Value // and these, before all others
}

// Holds evaluates a condition at a site: expressions and comparisons of them, with C's ! && || and parentheses.
func (site Site) Holds(view *core.Core, condition string) (bool, error) {
	return Scope{Core: view, SBC: site.SBC, site: &site}.holds(condition)
}

// Check finds the mistakes in a condition that do not depend on any value. It reads no memory.
func (site Site) Check(view *core.Core, condition string) error {
	if len(condition) > maxExpression {
		return errors.New("the condition is too long")
	}
	_, err := Scope{Core: view, site: &site, dry: true}.holds(condition)
	return err
}

func (s Scope) holds(text string) (bool, error) {
	text = strings.TrimSpace(text)
	for _, connective := range []string{"||", "&&"} {
		if left, operator, right := cutOperator(text, connective); operator != "" {
			first, err := s.holds(left)
			if err != nil || first == (operator == "||") && !s.dry {
				return first, err
			}
			return s.holds(right)
		}
	}
	left, operator, right := cutOperator(text, "==", "!=", "<=", ">=", "<", ">")
	switch {
	case operator != "":
	case strings.HasPrefix(text, "!"):
		inner, err := s.holds(text[1:])
		return !inner, err
	case isParenthesized(text):
		return s.holds(text[1 : len(text)-1])
	default:
		operator, right = "!=", "0"
	}
	v, err := s.Eval(strings.TrimSpace(left))
	if err != nil {
		return false, err
	}
	order, ordered, err := s.Compare(v, strings.TrimSpace(right))
	return Satisfies(operator, order, ordered), err
}

// Satisfies reports whether a result of Compare makes one of C's comparisons true.
func Satisfies(operator string, order int, ordered bool) bool {
	if !ordered {
		return operator == "!="
	}
	return map[string]bool{"==": order == 0, "!=": order != 0, "<": order < 0, "<=": order <= 0, ">": order > 0, ">=": order >= 0}[operator]
}

// topLevel returns the indices in text that are outside all brackets and quotes. An opening bracket counts as outside.
func topLevel(text string) (indices []int) {
	depth, quote := 0, byte(0)
	for i := 0; i < len(text); i++ {
		c := text[i]
		if depth == 0 && quote == 0 {
			indices = append(indices, i)
		}
		switch {
		case quote != 0 && c == '\\', quote == 0 && strings.HasPrefix(text[i:], "->"):
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		}
	}
	return indices
}

// cutOperator splits text at the first of some operators at its top level. If there is none, left is all of it.
func cutOperator(text string, operators ...string) (left, operator, right string) {
	for _, i := range topLevel(text) {
		for _, operator := range operators {
			if right, ok := strings.CutPrefix(text[i:], operator); ok {
				return text[:i], operator, right
			}
		}
	}
	return text, "", ""
}

func isParenthesized(text string) bool {
	return strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") && len(topLevel(text)) == 1
}

// siteLocal looks a name up among the variables that only a site has.
func (s Scope) siteLocal(name string) (Value, bool) {
	if name == "$pid" {
		return word(long, uint64(s.site.PID)), true
	}
	if s.site.Locals {
		for frame, variables := range s.Info.Locals(s.site.Context, s.words(s.SBC)) {
			return findVariable(frame, variables, name)
		}
	}
	return Value{}, false
}

// siteName reads one of the site's own names from the start of text. Such a name may be a whole expression.
func (s Scope) siteName(text string) (v Value, length int) {
	if s.site != nil {
		for name, v := range s.site.Names {
			if strings.HasPrefix(text, name) && !continuesName(text, len(name)) {
				return v, len(name)
			}
		}
	}
	return v, 0
}

// continuesName reports whether the bytes on both sides of an index belong to one word.
func continuesName(text string, i int) bool {
	return i < len(text) && len(wordPattern.FindString(text[i-1:])) > 1
}
