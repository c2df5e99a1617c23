package tests

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// The script sees only stand-ins, so it installs nothing.
func TestSetupInstallsWhatIsMissingOrNamesIt(t *testing.T) {
	t.Parallel()
	const (
		root, user = "echo 0", "echo 1000"
		apt        = `echo "apt-get $*"`
		sudo       = `printf 'sudo '; "$@"`
		install    = `apt-get -qq install --no-install-recommends gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf\n\z`
		named      = `\ABackplane needs these.*\n  gcc-riscv64-unknown-elf\n  picolibc-riscv64-unknown-elf\n\z`
	)
	for name, c := range map[string]struct {
		programs []string
		status   int
		stderr   string
	}{
		"as root":        {[]string{"id", root, "apt-get", apt}, 0, `^apt-get -qq update\n` + install},
		"through sudo":   {[]string{"id", user, "apt-get", apt, "sudo", sudo}, 0, `^sudo apt-get -qq update\nsudo ` + install},
		"without sudo":   {[]string{"id", user, "apt-get", apt}, 1, named},
		"without apt":    {[]string{"id", root}, 1, named},
		"when apt fails": {[]string{"id", root, "apt-get", apt + "; exit 100"}, 100, `^Going on with the package lists at hand\n` + install},
		"with all there": {[]string{"riscv64-unknown-elf-gcc", `echo "$0"`}, 0, `\A\z`},
	} {
		t.Run(name, func(t *testing.T) {
			cmd := exec.Command("../scripts/setup.sh")
			standIns := commands(t, append(c.programs, "qemu-system-riscv64", "", "gcc", "", "g++", "")...)
			cmd.Env = []string{strings.Replace(pathWith(t, "env"), "=", "="+standIns+":", 1)}
			finish(t, cmd).expect(c.status, "", c.stderr)
		})
	}
}

func TestSetupNamesThePackagesOfEachPurpose(t *testing.T) {
	t.Parallel()
	const (
		unix  = "gcc g++ libc6-dev "
		toRun = "qemu-system-riscv64 gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf " + unix
	)
	for purpose, packages := range map[string]string{
		"":            toRun,
		"unix":        unix,
		"test":        toRun + "cmake git gdb-multiarch chromium",
		"bench":       toRun + "gnat-12-riscv64-linux-gnu gcc-12-riscv64-linux-gnu qemu-user gnat libboost-fiber-dev",
		"debootstrap": "debootstrap",
	} {
		cmd := exec.Command("../scripts/setup.sh", purpose)
		cmd.Env = []string{"PATH=" + commands(t, "id", "echo 0")}
		finish(t, cmd).expect(1, "", `again:\n  `+strings.Join(words(regexp.QuoteMeta(packages)), `\n  `)+`\n\z`)
	}
}
