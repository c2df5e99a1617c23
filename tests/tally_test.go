package tests

import (
	"bufio"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"
)

// Every client is answered twice while all the others stay connected, which no
// server could do that let one client's wait hold up another's.
func TestTheTCPExampleServesAThousandClientsAtOnce(t *testing.T) {
	t.Parallel()
	const clients = 1000
	built := t.TempDir() + "/tally"
	finish(t, command(t, "../examples/unix", "cc", "--board", "unix", "-o", built, "tally.cc")).expect(0, "")
	for _, sbcs := range []string{"1", "4"} {
		t.Run(sbcs, func(t *testing.T) {
			cmd := command(t, ".", "run", "--sbcs", sbcs, "--timeout", hang.String(), built, "--", "0", fmt.Sprint(clients))
			// The server must raise this limit for itself. Go has raised the test's own.
			cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -Sn 256 && exec "$@"`, "sh"}, cmd.Args...)
			_, out, _ := talk(t, cmd)
			line, _ := out.ReadString('\n')
			port, ok := strings.CutPrefix(strings.TrimSpace(line), "listening on 127.0.0.1:")
			if !ok {
				t.Fatalf("the server said %q: %s", line, ended(t, cmd, out).stderr)
			}

			var connections []net.Conn
			for range clients {
				c, err := net.DialTimeout("tcp", "127.0.0.1:"+port, hang)
				if err != nil {
					t.Fatal(err)
				}
				defer c.Close()
				c.SetDeadline(time.Now().Add(hang))
				connections = append(connections, c)
			}
			var sums []int
			for range 2 {
				for _, c := range slices.Backward(connections) {
					fmt.Fprintln(c, 1)
				}
				for i, c := range connections {
					var sum int
					if _, err := fmt.Fscanln(bufio.NewReaderSize(c, 16), &sum); err != nil {
						t.Fatalf("client %d: %v", i, err)
					}
					sums = append(sums, sum)
				}
			}
			slices.Sort(sums)
			for i, sum := range sums {
				if sum != i+1 {
					t.Fatalf("the sum after %d additions was %d", i+1, sum)
				}
			}
			for _, c := range connections {
				c.Close()
			}
			ended(t, cmd, out).expect(0, "")
		})
	}
}
