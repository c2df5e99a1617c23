package tests

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

const sector = 512

// deviceImage builds a program of testdata/devices, and returns the image's path.
func deviceImage(t *testing.T, source string) string {
	image := filepath.Join(t.TempDir(), "image")
	finish(t, command(t, "testdata/devices", "cc", "-o", image, source)).expect(0, "")
	return image
}

func emptyDisk(sectors int) string { return strings.Repeat("\x00", sectors*sector) }

// checkFilled checks that each of the first 320 sectors holds the low byte of its number, and that the rest are empty.
func checkFilled(t *testing.T, dir string, sectors int) {
	t.Helper()
	var want []byte
	for i := range 320 * sector {
		want = append(want, byte(i/sector))
	}
	if read(t, dir, "disk") != string(want)+emptyDisk(sectors-320) {
		t.Error("the disk does not hold what was written")
	}
}

// everyByte has all 256 values, and is longer than the UART's FIFO and than what its socket holds.
func everyByte() string {
	var data []byte
	for i := range 2000 {
		data = append(data, byte(i))
	}
	return string(data)
}

func TestTheShippedDrivers(t *testing.T) {
	t.Parallel()
	image, data := deviceImage(t, "shipped.c"), everyByte()
	run := func(t *testing.T, dir, flags, args string) result {
		return finish(t, command(t, dir, words("run "+flags+" "+image+" -- "+args)...))
	}
	for _, flags := range []string{"--sbcs 4", "--sbcs 2 --seed 7"} {
		t.Run(flags, func(t *testing.T) {
			dir := folder(t, "disk", emptyDisk(400), "in", data, "out", "earlier ")
			run(t, dir, flags+" --disk disk", "fill").expect(0, "400 sectors\n")
			checkFilled(t, dir, 400)
			run(t, dir, flags+" --serial out --serial-input in", "echo "+strconv.Itoa(len(data))).expect(0, "")
			if got := read(t, dir, "out"); got != "earlier "+data {
				t.Errorf("the far end got %d bytes: %q", len(got), got)
			}
		})
	}

	t.Run("absent", func(t *testing.T) {
		run(t, ".", "--sbcs 1", "absent").expect(122, "refused\n", `there is no serial line: a write to its registers.*--serial`, `BP_SERIAL->data`)
	})

	t.Run("idle drivers hide no deadlock", func(t *testing.T) {
		r := run(t, folder(t, "disk", emptyDisk(1)), "--sbcs 2 --disk disk --serial out", "deadlock")
		r.expect(121, "", `^backplane: deadlock`, `bp_disk \(pid \d+\) on SBC 0 waits to accept`)
		if strings.Contains(r.stderr, "_start") {
			t.Errorf("a task that started a driver is still there:\n%s", r.stderr)
		}
	})

	t.Run("a killed run", func(t *testing.T) {
		dir := folder(t, "disk", emptyDisk(400))
		cmd := command(t, dir, "run", "--sbcs", "1", "--disk", "disk", image, "--", "linger")
		cmd.StdinPipe()
		stdout, _ := cmd.StdoutPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		if line, err := bufio.NewReader(stdout).ReadString('\n'); err != nil {
			t.Errorf("%q, %v", line, err)
		}
		run(t, dir, "--disk disk", "nothing").expect(125, "", `^backplane: --disk: disk is in use by another run$`)
		cmd.Process.Kill()
		cmd.Wait()
		checkFilled(t, dir, 400)
		run(t, dir, "--sbcs 1 --disk disk", "nothing").expect(0, "")
	})

	t.Run("a pseudo-terminal", func(t *testing.T) {
		cmd := command(t, ".", "run", "--sbcs", "1", "--serial", "pty", image, "--", "echo", "256")
		stderr, _ := cmd.StderrPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		line, _ := bufio.NewReader(stderr).ReadString('\n')
		name, found := strings.CutPrefix(strings.TrimSpace(line), "backplane: the serial line is ")
		if !found {
			t.Fatal(line)
		}
		terminal, err := os.OpenFile(name, os.O_RDWR|syscall.O_NOCTTY, 0)
		if err != nil {
			t.Fatal(err)
		}
		defer terminal.Close()
		// The program cannot end before it has the last byte, so none of the echo that is checked is lost with the terminal.
		terminal.WriteString(data[:255])
		got := make([]byte, 255)
		if _, err := io.ReadFull(terminal, got); err != nil || string(got) != data[:255] {
			t.Errorf("%q, %v", got, err)
		}
		terminal.WriteString("x")
		terminal.Read(got)
		if err := cmd.Wait(); err != nil {
			t.Error(err)
		}
	})

	t.Run("refusals", func(t *testing.T) {
		dir := folder(t, "disk", emptyDisk(1), "odd", "x", "empty", "", "p.c", "int main(void) {}", "sub/file", "")
		for flags, message := range map[string]string{
			"--disk odd":                      `--disk: odd has a size of 1 bytes, .* multiple of 512`,
			"--disk empty":                    `--disk: empty has a size of 0 bytes`,
			"--disk missing":                  `--disk: open missing: no such file`,
			"--disk sub":                      `--disk: sub is not a regular file`,
			"--disk disk --machines 2":        `--disk: is only for a run on one machine`,
			"--disk disk --serial disk":       `--serial: disk is the disk`,
			"--serial odd --serial-input odd": `--serial: odd is the line's input`,
			"--disk disk --core disk":         `--core: disk is the disk`,
			"--serial-input odd --core odd":   `--core: odd is the far end of the serial line`,
			"--core " + image:                 `--core: .* is a built program`,
			"--serial p.c":                    `--serial: p.c is the name of a source file`,
			"--serial sub":                    `--serial: open sub: is a directory`,
			"--serial-input sub":              `--serial-input: sub is a folder`,
		} {
			run(t, dir, flags, "nothing").expect(125, "", message)
		}
		finish(t, command(t, dir, words("run --board unix --disk disk p.c")...)).expect(125, "", `--disk: is only for the virt board`)
	})

	t.Run("the monitor reads registers", func(t *testing.T) {
		dir := folder(t, "disk", emptyDisk(3))
		converse(t, dir, "--sbcs 1 --disk disk --serial out "+image+" -- deadlock", `
x BP_DISK 12 => result.bytes "766972740200000002000000" => result.symbol "BP_DISK"
x 0x10001001 2 => result.bytes "6972" => result.symbol "BP_DISK+1"
x BP_DISK+0x100 8 => result.bytes "0300000000000000"
run
wait
x BP_DISK+0x70 4 => result.bytes "0f000000"
x BP_SERIAL+3 3 => result.bytes "030860"
dump core`)
		converse(t, dir, "--core core", "x BP_DISK => error core file does not hold")
		converse(t, dir, "--sbcs 1 --seed 1 "+image, `
x BP_DISK+8 4 => result.bytes "00000000"
x BP_SERIAL => error has no serial line`)
	})
}

func TestADriverFromTheSpecification(t *testing.T) {
	t.Parallel()
	image, dir := deviceImage(t, "own.cc"), folder(t, "disk", emptyDisk(4))
	run := func(mistake string) result {
		return finish(t, command(t, dir, "run", "--sbcs", "2", "--disk", "disk", image, "--", mistake))
	}
	const features, text = "features 0x200 0x1, 4 sectors\n", "written by its own driver"
	run("").expect(0, features+text+"\nbackplane\n1 1 1 2\n")
	if read(t, dir, "disk") != emptyDisk(1)+text+emptyDisk(3)[len(text):] {
		t.Error("the disk does not hold what was written")
	}
	run("buffer").expect(122, features, `descriptor 1 has 7 bytes at 0x2\w+, which are not in RAM.*bp_bus_address`)
	run("queue").expect(122, features, `its queue is not in RAM.*bp_bus_address`)
	run("loop").expect(122, features, `the chain from descriptor 4 is a loop`)
}

func TestTheGoDrivers(t *testing.T) {
	t.Parallel()
	const sectors = 3000 // more than one request can hold
	line := strings.Repeat("a long line ", 100) + "\n"
	dir := folder(t, "disk", emptyDisk(sectors), "in", line)
	program, _ := filepath.Abs("testdata/devices/go")
	finish(t, command(t, dir, append(words("run --sbcs 3 --disk disk --serial out --serial-input in"), program)...)).expect(0, `512 bytes at sector 3000 are not within the disk's 3000 sectors
1 bytes are not a whole number of sectors of 512
the process has finished or been aborted
3000 100
0 the time limit ran out
`)
	checkFilled(t, dir, sectors)
	if got := read(t, dir, "out"); got != line {
		t.Errorf("the far end got %q", got)
	}
}
