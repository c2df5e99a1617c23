package goprogram

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
)

// An instrumenter puts a counter before each statement of one file, and adds no line to it.
//
// Go's own cover tool has one counter for each basic block, so it takes the
// statements after a deadlock or a panic to have run.
type instrumenter struct {
	file       *token.File
	counters   *Counters
	insertions []insertion
}

type insertion struct {
	offset int
	text   string
}

// instrument returns a file's text with counters, which it adds to c.
func (c *Counters) instrument(path string, source []byte) (string, error) {
	set := token.NewFileSet()
	tree, err := parser.ParseFile(set, path, source, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	in := &instrumenter{file: set.File(tree.Pos()), counters: c}
	ast.Inspect(tree, func(node ast.Node) bool {
		switch f := node.(type) {
		case *ast.FuncDecl:
			if f.Body == nil || f.Name.Name == "_" { // it is in assembly, or cannot be called
				return false
			}
			in.function(f.Pos(), f.Body)
		case *ast.FuncLit:
			in.function(f.Pos(), f.Body)
		}
		return true
	})
	slices.SortStableFunc(in.insertions, func(a, b insertion) int { return cmp.Compare(a.offset, b.offset) })
	var text []byte
	copied := 0
	for _, i := range in.insertions {
		text, copied = append(append(text, source[copied:i.offset]...), i.text...), i.offset
	}
	return string(append(text, source[copied:]...)), nil
}

func (in *instrumenter) insert(at token.Pos, text string) {
	in.insertions = append(in.insertions, insertion{in.file.Offset(at), text})
}

// count inserts a new counter, for the line that holds code.
func (in *instrumenter) count(at, code token.Pos) {
	in.insert(at, fmt.Sprintf("%s[%d].Add(1);", countersName, len(in.counters.Lines)))
	in.counters.Lines = append(in.counters.Lines, in.file.PositionFor(code, false))
}

// function counts the calls of a function and its statements, but not those of the function literals in it.
func (in *instrumenter) function(start token.Pos, body *ast.BlockStmt) {
	in.count(body.Lbrace+1, start)
	var statements []ast.Stmt
	branches := map[string][]*ast.BranchStmt{} // by their label
	ast.Inspect(body, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.FuncLit:
			return false
		case *ast.BlockStmt:
			statements = append(statements, n.List...)
		case *ast.CaseClause:
			statements = append(statements, n.Body...)
		case *ast.CommClause:
			statements = append(statements, n.Body...)
		case *ast.IfStmt:
			if next, chained := n.Else.(*ast.IfStmt); chained {
				in.insert(next.Pos(), "{")
				in.insert(next.End(), "}")
				statements = append(statements, next)
			}
		case *ast.BranchStmt:
			if n.Label != nil {
				branches[n.Label.Name] = append(branches[n.Label.Name], n)
			}
		}
		return true
	})
	for _, s := range statements {
		in.statement(s, branches)
	}
}

func (in *instrumenter) statement(statement ast.Stmt, branches map[string][]*ast.BranchStmt) {
	switch s := statement.(type) {
	case *ast.BlockStmt, *ast.EmptyStmt:
	case *ast.CaseClause:
		in.count(s.Colon+1, s.Pos())
	case *ast.CommClause:
		in.count(s.Colon+1, s.Pos())
	case *ast.DeclStmt:
		if initializesVariable(s.Decl.(*ast.GenDecl)) {
			in.count(s.Pos(), s.Pos())
		}
	case *ast.LabeledStmt:
		in.labeled(s, branches)
	default:
		in.count(s.Pos(), s.Pos())
	}
}

func initializesVariable(d *ast.GenDecl) bool {
	return d.Tok == token.VAR && slices.ContainsFunc(d.Specs, func(s ast.Spec) bool { return len(s.(*ast.ValueSpec).Values) != 0 })
}

// labeled counts a statement that has a label. A goto must land before the counter, but the label
// of a break or a continue must stand right at its statement. So a label that serves both becomes two.
func (in *instrumenter) labeled(s *ast.LabeledStmt, branches map[string][]*ast.BranchStmt) {
	const suffix = "_backplane"
	all := branches[s.Label.Name]
	breaks := slices.DeleteFunc(slices.Clone(all), func(b *ast.BranchStmt) bool { return b.Tok == token.GOTO })
	if len(breaks) == len(all) {
		in.count(s.Pos(), s.Stmt.Pos())
		return
	}
	in.statement(s.Stmt, branches)
	if len(breaks) != 0 {
		in.insert(s.Stmt.Pos(), s.Label.Name+suffix+":")
	}
	for _, b := range breaks {
		in.insert(b.Label.End(), suffix)
	}
}
