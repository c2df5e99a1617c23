package runner

import (
	"cmp"
	"encoding/xml"
	"io"
	"path/filepath"
	"strconv"
	"strings"
)

type junitCounts struct {
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Skipped  int     `xml:"skipped,attr"`
	Time     decimal `xml:"time,attr"`
}

// A decimal is never written with an exponent.
type decimal float64

func (d decimal) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(d), 'f', 3, 64), nil
}

func countsOf(t Tally, seconds float64) junitCounts {
	return junitCounts{t.Passed + t.Failed + t.Errors + t.Skipped, t.Failed, t.Errors, t.Skipped, decimal(seconds)}
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Suites []*junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name      string `xml:"name,attr"`
	Timestamp string `xml:"timestamp,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`

	tally Tally
}

type junitCase struct {
	Class   string     `xml:"classname,attr"`
	Name    string     `xml:"name,attr"`
	File    string     `xml:"file,attr"`
	Time    decimal    `xml:"time,attr"`
	Failure *junitNote `xml:"failure"`
	Error   *junitNote `xml:"error"`
	Skipped *junitNote `xml:"skipped"`
	Stdout  string     `xml:"system-out,omitempty"`
	Stderr  string     `xml:"system-err,omitempty"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes a suite for each folder, and in it a case for each result.
func (r *Report) WriteJUnit(w io.Writer) error {
	all := junitSuites{Name: "backplane", junitCounts: countsOf(r.Tally, r.Seconds)}
	suites := map[string]*junitSuite{}
	for _, result := range r.Results {
		dir := oneLine(filepath.Dir(result.Path))
		if result.Case != "" {
			dir = oneLine(result.Path)
		}
		suite := suites[dir]
		if suite == nil {
			suite = &junitSuite{Name: dir, Timestamp: r.Started.Format("2006-01-02T15:04:05")}
			suites[dir], all.Suites = suite, append(all.Suites, suite)
		}
		suite.tally.count(result.Verdict)
		suite.junitCounts = countsOf(suite.tally, float64(suite.Time)+result.Seconds)
		suite.Cases = append(suite.Cases, result.junit(dir))
	}
	text, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}

func (r *Result) junit(class string) junitCase {
	c := junitCase{
		Class: class, Name: oneLine(cmp.Or(r.Case, filepath.Base(r.Path))) + " " + r.Variant.String(), File: oneLine(r.Path),
		Time: decimal(r.Seconds), Stdout: visible(r.Stdout), Stderr: visible(r.Stderr),
	}
	// Some services show only the message, and GitLab only the text, so the reason is in both.
	reason := visible(r.Message)
	note := &junitNote{reason, strings.TrimPrefix(reason+"\n", "\n") + r.details() + r.Processes}
	switch r.Verdict {
	case Failed:
		c.Failure = note
	case Error:
		c.Error = note
	case Skipped:
		c.Skipped = note
	}
	return c
}
