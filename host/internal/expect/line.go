package expect

// A Line is both directions of a dialogue. Its Read and Write are the program's side.
type Line struct {
	Input  *Input
	Output *Output
}

// NewLine returns a line on which nothing has been said.
func NewLine() *Line { return &Line{NewInput(), new(Output)} }

// Read takes the program's input.
func (l *Line) Read(p []byte) (int, error) { return l.Input.Read(p) }

// Write keeps the program's output.
func (l *Line) Write(p []byte) (int, error) { return l.Output.Write(p) }

// End ends both directions. The output that has come can still be matched.
func (l *Line) End(cause error) {
	l.Input.Close()
	l.Output.End(cause)
}
