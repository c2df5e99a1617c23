package translate

import (
	"regexp"
	"strconv"
	"strings"
)

type tokenKind uint8

const (
	punctuator tokenKind = iota
	identifier
	keyword
	literal
	unclosedLiteral
	endOfInput
)

// An origin is a file as one line marker names it.
type origin struct {
	file   string
	system bool // a system header, or a macro from one
}

type token struct {
	text    string
	origin  *origin
	line    int32
	indent  int32 // of the token's line
	partner int32 // of a bracket
	kind    tokenKind
	spaced  bool // white space precedes it
}

// tokens is the input. Its last element is endOfInput.
type tokens struct {
	list        []token
	directives  map[int][]string // the #pragma lines before a token
	systemFiles map[string]bool  // the headers that are not the user's
	steps       int              // counts looks at a token, the measure of work
}

// at returns a token; any index out of range gives the end of the input.
func (ts *tokens) at(i int) *token {
	ts.steps++
	if i < 0 || i >= len(ts.list) {
		i = ts.end()
	}
	return &ts.list[i]
}

func (ts *tokens) end() int          { return len(ts.list) - 1 }
func (ts *tokens) text(i int) string { return ts.at(i).text }
func (ts *tokens) isName(i int) bool { return ts.at(i).kind == identifier }

// closer returns the partner of the opening bracket at i.
func (ts *tokens) closer(i int) int { return int(ts.at(i).partner) }

// after returns the index that follows a token or the group that it opens.
func (ts *tokens) after(i int) int { return min(max(i, ts.closer(i))+1, ts.end()) }

// closes reports whether i ends a group or the input.
func (ts *tokens) closes(i int) bool {
	tok := ts.at(i)
	return tok.kind == endOfInput || tok.text == ")" || tok.text == "]" || tok.text == "}"
}

var lineMarker = regexp.MustCompile(`^# (\d+) "(.*)"([ \d]*)$`)

// scan splits the preprocessor's output into tokens and follows its line markers.
func scan(name, text string, cpp bool) *tokens {
	ts := &tokens{list: make([]token, 0, len(text)/5), directives: map[int][]string{}, systemFiles: map[string]bool{}}
	from, line, indent := &origin{file: name}, int32(1), int32(0)
	fresh, spaced := true, true
	for i := 0; i < len(text); {
		switch c := text[i]; {
		case c == '\n':
			i, line, indent, fresh, spaced = i+1, line+1, 0, true, true
		case isSpace(c):
			if i, spaced = i+1, true; fresh {
				indent++
			}
		case c == '#' && fresh && indent == 0:
			directive, _, _ := strings.Cut(text[i:], "\n")
			i += len(directive)
			if m := lineMarker.FindStringSubmatch(directive); m != nil {
				n, _ := strconv.ParseInt(m[1], 10, 32)
				from, line = &origin{unescapeFile.Replace(m[2]), strings.Contains(m[3], "3")}, int32(n-1)
				if from.system && strings.Contains(m[3], "1") { // the flag for entering a file
					ts.systemFiles[from.file] = true
				}
			} else {
				ts.directives[len(ts.list)] = append(ts.directives[len(ts.list)], directive)
			}
		default:
			n, kind := firstToken(text[i:], cpp)
			tok := token{text: text[i : i+n], origin: from, line: line, indent: indent, kind: kind, spaced: spaced}
			if plain, ok := digraphs[tok.text]; ok {
				tok.text = plain
			}
			if kind == identifier && isKeyword(tok.text, cpp) {
				tok.kind = keyword
			}
			ts.list = append(ts.list, tok)
			i, line, fresh, spaced = i+n, line+int32(strings.Count(tok.text, "\n")), false, false
		}
	}
	if n := len(ts.list); n > 0 {
		from, line = ts.list[n-1].origin, ts.list[n-1].line
	}
	ts.list = append(ts.list, token{origin: from, line: line, kind: endOfInput})
	return ts
}

var (
	escapeFile   = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	unescapeFile = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\n`, "\n")
	digraphs     = map[string]string{"<%": "{", "%>": "}", "<:": "[", ":>": "]"}
	operators    = set("<<= >>= ... ->* <=> -> ++ -- << >> <= >= == != && || += -= *= /= %= &= |= ^= :: .* <% %> <: :>")
	prefixes     = set("L u U u8")
	rawPrefixes  = set("R LR uR UR u8R")
)

// LineDirective returns the line that makes the text after it count as the start of a file.
func LineDirective(file string) string { return `#line 1 "` + escapeFile.Replace(file) + "\"\n" }

// firstToken measures the token at the start of s, which is not empty.
func firstToken(s string, cpp bool) (int, tokenKind) {
	switch c := s[0]; {
	case isDigit(c), c == '.' && len(s) > 1 && isDigit(s[1]):
		return numberLength(s), literal
	case c == '"', c == '\'':
		return quoted(s)
	case isLetter(c):
		n := 1
		for n < len(s) && (isLetter(s[n]) || isDigit(s[n])) {
			n++
		}
		switch rest := s[n:]; {
		case strings.HasPrefix(rest, `"`) && rawPrefixes[s[:n]]:
			length, kind := raw(rest)
			return n + length, kind
		case (strings.HasPrefix(rest, `"`) || strings.HasPrefix(rest, "'")) && prefixes[s[:n]]:
			length, kind := quoted(rest)
			return n + length, kind
		}
		return n, identifier
	case cpp && strings.HasPrefix(s, "<::"):
		return 1, punctuator
	}
	for n := min(3, len(s)); n > 1; n-- {
		if operators[s[:n]] {
			return n, punctuator
		}
	}
	return 1, punctuator
}

func numberLength(s string) int {
	n := 1
	for ; n < len(s); n++ {
		c := s[n]
		sign := (c == '+' || c == '-') && strings.IndexByte("eEpP", s[n-1]) >= 0
		separator := c == '\'' && n+1 < len(s) && (isDigit(s[n+1]) || isLetter(s[n+1]))
		if !isDigit(c) && !isLetter(c) && c != '.' && !sign && !separator {
			break
		}
	}
	return n
}

// quoted measures a string or character with its suffix. An unclosed one ends with its line.
func quoted(s string) (int, tokenKind) {
	n := 1
	for n < len(s) && s[n] != s[0] && s[n] != '\n' {
		if s[n] == '\\' && n+1 < len(s) && s[n+1] != '\n' {
			n++
		}
		n++
	}
	if n == len(s) || s[n] == '\n' {
		return n, unclosedLiteral
	}
	n++
	if strings.HasPrefix(s[n:], "_") {
		for n < len(s) && (isLetter(s[n]) || isDigit(s[n])) {
			n++
		}
	}
	return n, literal
}

func raw(s string) (int, tokenKind) {
	const longestDelimiter = 16
	delimiter, _, ok := strings.Cut(s[1:min(len(s), longestDelimiter+2)], "(")
	if !ok {
		return quoted(s)
	}
	closing := ")" + delimiter + `"`
	if n := strings.Index(s, closing); n >= 0 {
		return n + len(closing), literal
	}
	return len(s), unclosedLiteral
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// isLetter counts the backslash, since the preprocessor spells accented names with \U.
func isLetter(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c == '$' || c == '\\' || c >= 0x80
}

// NotASCII is the message for a character that cannot be part of a program.
const NotASCII = "this character is not ASCII, though it may look like a space, a dash or a quotation mark"

// refuseNoBreakSpaces reports the first no-break space outside a string. The scanner
// takes one for a letter, so it would hide a keyword and cause a misleading error later.
func (t *translator) refuseNoBreakSpaces() {
	for i, tok := range t.list {
		if tok.kind != identifier {
			continue
		}
		if offset := strings.Index(tok.text, "\u00a0"); offset >= 0 {
			place := t.place(i)
			place.offset = offset
			t.errors = append(t.errors, Error{Place: place, Message: NotASCII})
			panic(bailout{})
		}
	}
}

func set(words string) map[string]bool {
	m := map[string]bool{}
	for _, w := range strings.Fields(words) {
		m[w] = true
	}
	return m
}
