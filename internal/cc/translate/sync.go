package translate

// CC++'s sync. It stands where const can, and the type that it qualifies becomes
// the argument of a class template: "T *sync *p" is "__cc_sync<T *> *p".

// syncs is what is known of the word sync in a C++ file.
type syncs struct {
	mentioned bool            // outside system headers
	variable  bool            // the program seems to have one of that name
	used      bool            // a sync type has been translated
	objects   map[string]bool // the names declared with one
}

var (
	// nonTypeSpecifiers are the specifiers that are no part of a type.
	nonTypeSpecifiers = set(`typedef extern static register inline __inline __inline__ __thread thread_local mutable constexpr friend virtual explicit`)
	afterVariable     = set(`; = , ) [ { } :`)
	ptrOperators      = set(`* & &&`)
	clauseWords       = set(`by suchthat treturn final override`)
)

// longestType bounds the words and stars of a type that are looked at.
const longestType = 32

// prescanSync is called for each "sync".
func (t *translator) prescanSync(i int) {
	t.sync.mentioned = t.sync.mentioned || !t.at(i).origin.system
	next := t.text(i + 1)
	named := afterVariable[next] || next == ">" && t.text(i-1) != "*" || next == "(" && t.at(i+2).kind == literal
	if named && t.text(i-1) != "." && t.text(i-1) != "->" && !t.inNamelessType(i) {
		t.sync.variable = true
	}
}

// inNamelessType reports whether i lies in the type of a new, or in template arguments.
func (t *translator) inNamelessType(i int) bool {
	listed := false
	for j := i - 1; j > i-longestType; j-- {
		switch word := t.text(j); {
		case word == "new":
			return !listed
		case word == "<" && t.afterAngles(j) > i:
			return t.text(j-1) != "template"
		case word == ",", word == "<":
			listed = word == ","
		case t.at(j).kind == punctuator && !ptrOperators[word] && word != "::" && word != ">" && word != ">>":
			return false
		}
	}
	return false
}

// isSync reports whether the keyword sync stands at i. The type so far is none,
// or one in reserved words, or a name, which might be an operand instead.
func (t *translator) isSync(i int, typed, reserved bool) bool {
	switch {
	case t.text(i) != "sync":
		return false
	case !typed && t.isTypeName(i):
		return t.typeFollows(i)
	case t.isName(i + 1):
		return !clauseWords[t.text(i+1)]
	case t.isTypeWord(i + 1), t.is(i+1, nonTypeSpecifiers):
		return true
	}
	return typed && (reserved || !t.sync.variable) && (ptrOperators[t.text(i+1)] || t.inNamelessType(i))
}

// A typeLevel is the specifiers of a type, or one of its stars, with the qualifiers that belong to that.
type typeLevel struct {
	words      []extent
	qualifiers []extent
	sync       bool
}

// A syncType is the start of a declaration or a type, which may have a sync in it.
type syncType struct {
	place  []extent // static and the like
	levels []typeLevel
	named  bool // its specifiers are not all reserved words
	closed bool // its ">>" also closes the template arguments that it stands in
	end    int
}

// scanType looks at the specifiers that start at i.
func (t *translator) scanType(i int) syncType {
	var s syncType
	var base typeLevel
	for n := 0; n < longestType && !s.closed; n++ {
		typed, next := base.words != nil, i+1
		switch {
		case t.is(i, nonTypeSpecifiers):
			s.place = append(s.place, one(i))
		case t.is(i, qualifiers):
			base.qualifiers = append(base.qualifiers, one(i))
		case t.isSync(i, typed, !s.named):
			base.sync = true
		case t.is(i, basicTypes), t.is(i, cppTypes):
			base.words = append(base.words, one(i))
		default:
			if next = t.afterNamedType(i); typed || next == i {
				s.levels, s.end = []typeLevel{base}, i
				return s
			}
			base.words, s.named, s.closed = []extent{{i, next}}, true, t.overcloses(extent{i, next})
		}
		i = next
	}
	s.levels, s.end = []typeLevel{base}, i
	return s
}

// afterNamedType returns the index past a type that is not in reserved words alone, or i if there is none.
func (t *translator) afterNamedType(i int) int {
	switch {
	case t.is(i, typeofs) && t.text(i+1) == "(":
		return t.after(i + 1)
	case t.startsProcessType(i):
		return i + 2
	case t.is(i, tags) && t.isName(i+1):
		return t.afterTypeName(i + 1)
	}
	return t.afterTypeName(i)
}

func (t *translator) overcloses(e extent) bool {
	depth := 0
	for i := e.lo; i < e.hi; i = t.after(i) {
		depth += flag(t.text(i) == "<") - flag(t.text(i) == ">") - 2*flag(t.text(i) == ">>")
	}
	return depth < 0
}

// withStars adds the stars that start at i to specifiers, up to the last that is sync.
func (t *translator) withStars(s syncType, i int) syncType {
	levels := s.levels[:1:1]
	s.end = i
	for t.text(i) == "*" && !s.closed && len(levels) < longestType {
		level := typeLevel{words: []extent{one(i)}}
		for i++; t.is(i, qualifiers) || t.isSync(i, true, !s.named); i++ {
			if t.text(i) == "sync" {
				level.sync = true
			} else {
				level.qualifiers = append(level.qualifiers, one(i))
			}
		}
		if levels = append(levels, level); level.sync {
			s.levels, s.end = levels, i
		}
	}
	return s
}

func (s syncType) hasSync() bool { return s.levels[0].words != nil && s.levels[len(s.levels)-1].sync }

// syncTypeAt returns the type at i, and whether it needs translating.
func (t *translator) syncTypeAt(i int) (syncType, bool) {
	if !t.sync.mentioned {
		return syncType{}, false
	}
	s := t.scanType(i)
	s = t.withStars(s, s.end)
	return s, s.hasSync()
}

// takeSyncType translates a type with a sync in it, if one is next.
func (t *translator) takeSyncType() bool {
	s, found := t.syncTypeAt(t.pos)
	if found && t.text(t.pos-1) == "*" && t.text(t.pos-2) == "(" {
		t.failf(t.pos, "a sync pointer to a function or an array needs a typedef of the pointer's type")
	}
	if found {
		t.takeType(s)
	}
	return found
}

func (t *translator) takeType(s syncType) {
	t.nest()
	defer t.unnest()
	start, name := t.pos, s.levels[0].words[0]
	if t.pos = name.lo; t.startsProcessType(t.pos) {
		t.processType()
	}
	for t.pos < name.hi {
		if word := t.peek(); word == "<" || word == "(" {
			t.sequence(name.hi)
		} else {
			t.pos++
		}
	}
	t.pos = s.end
	if s.hasSync() {
		t.replace(extent{start, s.end}, t.typeCode(start, s))
	}
}

// typeCode spells a type whose declarator, if it has one, is next.
func (t *translator) typeCode(at int, s syncType) code {
	join := func(out code, words []extent) code {
		for _, word := range words {
			out = append(out, t.copyOf(word)...)
		}
		return out
	}
	var typ code
	for _, level := range s.levels {
		if typ = join(typ, level.words); level.sync {
			typ = t.code(at, "__cc_sync<$>", typ)
		}
		typ = join(typ, level.qualifiers)
	}
	t.sync.used = true
	name := t.pos
	for n := 0; n < longestType && (ptrOperators[t.text(name)] || t.is(name, qualifiers)); n++ {
		name++
	}
	if s.hasSync() && t.isName(name) {
		t.sync.objects[t.text(name)] = true
	}
	return append(join(nil, s.place), typ...)
}

// syncDeclarators begins a statement such as "int *sync a, b;". Its declarators
// may differ in more than the template can say, so each gets a declaration.
func (t *translator) syncDeclarators() {
	if !t.sync.mentioned {
		return
	}
	s := t.scanType(t.pos)
	first := t.withStars(s, s.end)
	commas, needed := t.declaratorCommas(s.end), first.hasSync()
	for _, comma := range commas {
		needed = needed || t.withStars(s, comma+1).hasSync()
	}
	if !needed || commas == nil {
		return
	}
	t.takeType(first)
	for _, comma := range commas {
		t.sequence(comma)
		next := t.withStars(s, comma+1)
		t.pos = next.end
		t.replace(extent{comma, t.pos}, t.code(comma, "; $", t.typeCode(comma, next)))
	}
}

// declaratorCommas returns the commas that separate the declarators from i on. A function definition has none.
func (t *translator) declaratorCommas(i int) []int {
	var commas []int
	for ; t.text(i) != ";"; i = t.afterTemplate(i) {
		switch next := t.text(t.after(i)); {
		case t.closes(i), t.text(i) == ":" && t.text(i-1) == ")" && commas == nil, t.text(i) == "{" && next != "," && next != ";":
			return nil
		case t.text(i) == ",":
			commas = append(commas, i)
		}
	}
	return commas
}
