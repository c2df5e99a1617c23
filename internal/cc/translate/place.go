package translate

import (
	"regexp"
	"strconv"
	"strings"
)

// A Place is the position of a token in the user's source. Preprocessing loses
// columns, so a Place keeps the token's neighbours and finds the column again
// in the text of its line.
type Place struct {
	File string
	Line int // 0 if the place is the whole file

	words  []string // the tokens of the line, after preprocessing
	index  int
	offset int // bytes past the start of the token
}

// neighbours bounds the tokens that a Place keeps on each side.
const neighbours = 200

func (ts *tokens) place(i int) Place {
	i = max(0, min(i, ts.end()-1))
	tok := ts.at(i)
	sameLine := func(j int) bool {
		return j >= 0 && j < ts.end() && ts.list[j].line == tok.line && ts.list[j].origin.file == tok.origin.file
	}
	lo, hi := i, i+1
	for i-lo < neighbours && sameLine(lo-1) {
		lo--
	}
	for hi-i < neighbours && sameLine(hi) {
		hi++
	}
	p := Place{File: tok.origin.file, Line: int(tok.line), index: i - lo}
	for _, tok := range ts.list[lo:hi] {
		p.words = append(p.words, Readable(tok.text))
	}
	return p
}

var characterName = regexp.MustCompile(`\\U[0-9a-f]{8}`)

// Readable undoes the preprocessor's spelling of accented letters in names.
func Readable(text string) string {
	return characterName.ReplaceAllStringFunc(text, func(name string) string {
		r, _ := strconv.ParseInt(name[2:], 16, 32)
		return string(rune(r))
	})
}

// PlaceOfWord returns the place of a name on a line.
func PlaceOfWord(file string, line int, word string) Place {
	return Place{File: file, Line: line, words: []string{word}}
}

// Offset returns the byte offset of the place in the text of its line. A token
// that came out of a macro is placed at the macro's name.
func (p Place) Offset(line string) int {
	words, offsets := splitLine(line)
	if len(words) == 0 {
		return 0
	}
	// common[i][j] is the length of the longest subsequence shared by p.words[i:] and words[j:].
	common := make([][]uint16, len(p.words)+1)
	common[len(p.words)] = make([]uint16, len(words)+1)
	for i := len(p.words) - 1; i >= 0; i-- {
		common[i] = make([]uint16, len(words)+1)
		for j := len(words) - 1; j >= 0; j-- {
			if p.words[i] == words[j] {
				common[i][j] = common[i+1][j+1] + 1
			} else {
				common[i][j] = max(common[i+1][j], common[i][j+1])
			}
		}
	}
	unmatched := 0 // the first source token since the last match
	for i, j := 0, 0; i <= p.index && i < len(p.words) && j < len(words); {
		switch {
		case p.words[i] == words[j]:
			if i == p.index {
				return min(offsets[j]+p.offset, len(line))
			}
			i, j, unmatched = i+1, j+1, j+1
		case common[i+1][j] >= common[i][j+1]:
			i++
		default:
			j++
		}
	}
	if unmatched == len(words) && common[0][0] == 0 {
		unmatched = 0
	}
	return offsets[min(unmatched, len(words)-1)]
}

// splitLine returns the tokens of a line of source, without its comments, and their offsets.
func splitLine(line string) (words []string, offsets []int) {
	const most = 10000
	i := 0
	if before, _, ok := strings.Cut(line, "*/"); ok && !strings.Contains(before, "/*") && !strings.Contains(before, `"`) {
		i = len(before) + len("*/")
	}
	for i < len(line) && len(words) < most && !strings.HasPrefix(line[i:], "//") {
		switch {
		case isSpace(line[i]):
			i++
		case strings.HasPrefix(line[i:], "/*"):
			_, rest, _ := strings.Cut(line[i+2:], "*/")
			i = len(line) - len(rest)
		default:
			n, _ := firstToken(line[i:], false)
			words, offsets = append(words, line[i:i+n]), append(offsets, i)
			i += n
		}
	}
	return words, offsets
}
