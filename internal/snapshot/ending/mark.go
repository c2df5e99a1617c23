package ending

import (
	"fmt"
	"os"
)

// reportedName is the name that a native process takes when its exit status is Backplane's
// and not the program's own. A name needs no descriptor or variable that the program
// could close, see or pass on, and the parent can read it until it reaps the process.
const reportedName = "bp-reported"

// MarkReported tells the parent of this process that the coming exit status is that of a
// report, such as a deadlock's. It does nothing on a system other than Linux.
func MarkReported() {
	if name, err := os.OpenFile("/proc/self/comm", os.O_WRONLY, 0); err == nil {
		name.WriteString(reportedName)
		name.Close()
	}
}

// Reported reports whether a child, which has ended and has not been reaped, has called MarkReported.
func Reported(pid int) bool {
	name, _ := os.ReadFile(fmt.Sprintf("/proc/%d/comm", pid))
	return string(name) == reportedName+"\n"
}
