package value

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/debuginfo"
)

const maxExpression = 1000

var (
	namePattern  = regexp.MustCompile(`^(?:[\w.-]+\.(?:cc|cpp|c)::)?[\pL_$][\pL\w$]*(?:::[\pL_$][\pL\w$]*)*`)
	tokenPattern = regexp.MustCompile(namePattern.String() + `|^\d\w*|^->|^(?s:.)`)
	wordPattern  = regexp.MustCompile(`^[\pL\w$]*`)
	goPattern    = regexp.MustCompile(`^[\w./-]+\.(?:\(\*?\w+\)\.)?[\w.]+`)
)

// Eval reads an expression: names and numbers, with C's . -> [] * &, its integer
// + - * / % &, and parentheses. Adding to an object or a pointer gives an address that many bytes on.
func (s Scope) Eval(text string) (Value, error) {
	if len(text) > maxExpression {
		return Value{}, errors.New("the expression is too long")
	}
	p := &parser{s, text}
	v, err := p.mask()
	if err == nil && p.peek() != "" {
		err = fmt.Errorf("unexpected %q in %s", p.peek(), text)
	}
	return v, err
}

type parser struct {
	Scope
	rest string
}

func (p *parser) peek() string {
	p.rest = strings.TrimSpace(p.rest)
	return tokenPattern.FindString(p.rest)
}

func (p *parser) next() string {
	token := p.peek()
	p.rest = p.rest[len(token):]
	return token
}

func (p *parser) eat(token string) bool { return p.peek() == token && p.next() != "" }

func (p *parser) mask() (Value, error) { return p.arithmetic(p.sum, "&") }

func (p *parser) product() (Value, error) { return p.arithmetic(p.unary, "*", "/", "%") }

// arithmetic reads operands that are joined by any of some operators on integers.
func (p *parser) arithmetic(operand func() (Value, error), operators ...string) (Value, error) {
	v, err := operand()
	for err == nil && slices.Contains(operators, p.peek()) {
		var right Value
		operator := p.next()
		if right, err = operand(); err == nil {
			v, err = p.apply(v, operator, right)
		}
	}
	return v, err
}

func (p *parser) apply(left Value, operator string, right Value) (Value, error) {
	a, leftErr := p.integer(left)
	b, rightErr := p.integer(right)
	switch err := cmp.Or(integral(left, right), leftErr, rightErr); {
	case err != nil:
		return left, err
	case operator == "*":
		a.Mul(a, b)
	case operator == "&":
		a.And(a, b)
	case b.Sign() == 0 && p.dry:
	case b.Sign() == 0:
		return left, errors.New("division by zero")
	case operator == "/":
		a.Quo(a, b)
	default:
		a.Rem(a, b)
	}
	return word(long, a.Mod(a, power(64)).Uint64()), nil
}

// integral refuses floating-point operands.
func integral(operands ...Value) error {
	if slices.ContainsFunc(operands, func(v Value) bool { return v.Type.Kind == debuginfo.Float }) {
		return errors.New("arithmetic is only on integers and addresses")
	}
	return nil
}

func (p *parser) sum() (Value, error) {
	v, err := p.product()
	for err == nil && (p.peek() == "+" || p.peek() == "-") {
		var right Value
		minus := p.next() == "-"
		if right, err = p.product(); err != nil {
			break
		}
		left, leftErr := p.base(v)
		n, rightErr := p.word(right)
		if minus {
			n = -n
		}
		v, err = word(long, left+n), cmp.Or(integral(v, right), leftErr, rightErr)
	}
	return v, err
}

// base is a scalar's value, or any other object's address.
func (p *parser) base(v Value) (uint64, error) {
	if kind := v.Type.Kind; v.InMemory && (kind == debuginfo.Opaque || kind >= debuginfo.Array) {
		return uint64(v.Addr), nil
	}
	return p.word(v)
}

func (p *parser) unary() (Value, error) {
	operator := p.peek()
	if operator != "*" && operator != "&" && operator != "-" {
		return p.postfix()
	}
	p.next()
	v, err := p.unary()
	switch {
	case err != nil:
		return v, err
	case operator == "*":
		return p.target(v)
	case operator == "-":
		n, err := p.word(v)
		return word(long, -n), cmp.Or(integral(v), err)
	case !v.InMemory && !p.dry:
		return v, errors.New("it has no address")
	}
	return word(debuginfo.PointerTo(v.Type), uint64(v.Addr)), nil
}

func (p *parser) postfix() (Value, error) {
	v, err := p.operand()
	for err == nil {
		// A Go string or slice stands for its contents, except before one of its own members, such as len.
		if isHeader := v.Type.Sequence && (p.peek() == "." || p.peek() == "" && p.headers); !isHeader {
			if v, err = p.plain(v); err != nil {
				break
			}
		}
		switch {
		case p.eat(".") || p.eat("->"):
			v, err = p.member(v, p.next())
		case p.eat("["):
			v, err = p.index(v)
		default:
			return v, nil
		}
	}
	return v, err
}

func (p *parser) operand() (Value, error) {
	p.peek()
	if v, length := p.siteName(p.rest); length != 0 {
		p.rest = p.rest[length:]
		return v, nil
	}
	if v, length := p.goStatic(p.rest); length != 0 {
		p.rest = p.rest[length:]
		return v, nil
	}
	if name := goPattern.FindString(p.rest); name != "" && len(p.statics(p.peek())) == 0 {
		if v, ok := p.kernelSymbol(name); ok {
			p.rest = p.rest[len(name):]
			return v, nil
		}
	}
	token := p.next()
	switch {
	case token == "":
		return Value{}, errors.New("a name or a number is missing")
	case token == "(":
		return p.until(")")
	case namePattern.MatchString(token):
		return p.lookup(token)
	}
	n, err := strconv.ParseUint(token, 0, 64)
	if err != nil {
		return Value{}, fmt.Errorf("%q is not a name or a 64-bit number", token)
	}
	return word(long, n), nil
}

func (p *parser) until(closer string) (Value, error) {
	v, err := p.mask()
	if err == nil && !p.eat(closer) {
		err = fmt.Errorf("a %s is missing", closer)
	}
	return v, err
}

func (p *parser) index(v Value) (Value, error) {
	subscript, err := p.until("]")
	if err != nil {
		return v, err
	}
	i, indexErr := p.word(subscript)
	first, err := p.target(v)
	if err = cmp.Or(indexErr, err); err != nil {
		return v, err
	}
	if p.dry {
		return first, nil
	}
	if v.Type.Count != 0 && i >= v.Type.Count {
		return v, fmt.Errorf("index %d is outside %s", int64(i), v.Type.Name)
	}
	if i != 0 && first.Type.Size == 0 && !p.Info.Go() {
		return v, fmt.Errorf("the size of %s is not known", first.Type.Name)
	}
	return first.Field(debuginfo.Field{Type: first.Type, Offset: i * first.Type.Size}), nil
}

func (p *parser) member(v Value, name string) (_ Value, err error) {
	if v.Type.Kind == debuginfo.Pointer {
		if v, err = p.target(v); err != nil {
			return v, err
		}
	}
	for _, m := range members(v) {
		if m.name == name {
			return m.Value, nil
		}
	}
	return v, fmt.Errorf("%s has no member %q", v.Type.Name, name)
}

type member struct {
	name string
	Value
}

// members lists v's, with those of its base classes and unnamed members among them.
func members(v Value) []member {
	var list []member
	left := maxValues
	var add func(Value)
	add = func(v Value) {
		for _, f := range v.Type.Fields {
			switch left--; {
			case left < 0:
				return
			case f.Name == "":
				add(v.Field(f))
			case !strings.HasPrefix(f.Name, "_vptr"):
				list = append(list, member{f.Name, v.Field(f)})
			}
		}
	}
	add(v)
	return list
}
