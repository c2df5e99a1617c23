package toolchain

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/concurrent-c/backplane/internal"
)

// The modules that internal.Reports imports. The command imports the same ones, so
// whoever has built it has them in the module cache.
const (
	reportsGoMod = "module " + Module + "\n\ngo " + oldestGo + `

require (
	github.com/go-delve/delve v1.27.2
	github.com/ianlancetaylor/demangle v0.0.0-20260724033716-83e58baca724
	golang.org/x/text v0.44.0
)
`
	reportsGoSum = `github.com/go-delve/delve v1.27.2 h1:dhcjFjiVoQI53uwsG7EqYiMhdvFuywsBZx4KDOK+sYE=
github.com/go-delve/delve v1.27.2/go.mod h1:nkFriKZ7rywF+tspcCgJeouzq6b0krJlJiGp15T81hA=
github.com/ianlancetaylor/demangle v0.0.0-20260724033716-83e58baca724 h1:QixF8Mcbe87ET7pK/fPbBJ9GXFddmEY8yYMepzMzo30=
github.com/ianlancetaylor/demangle v0.0.0-20260724033716-83e58baca724/go.mod h1:gx7rwoVhcfuVKG5uya9Hs3Sxj7EIvldVofAWIUtGouw=
golang.org/x/text v0.44.0 h1:YItdp/mQNGnsmrgpcdA5yQ3bnRxCfo/Tj/iByGW9GGo=
golang.org/x/text v0.44.0/go.mod h1:S4FR1waQ9LbjQTls97SyRjDaUUVkaM+cXwwuG/G+MwY=
`
)

// addReports gives the module that WriteModule has made in dir the packages of internal.Reports,
// and their requirements in place of TamaGo.
func addReports(dir string) error {
	return errors.Join(
		os.CopyFS(filepath.Join(dir, "internal"), internal.Reports),
		os.WriteFile(filepath.Join(dir, "go.mod"), []byte(reportsGoMod), 0o666),
		os.WriteFile(filepath.Join(dir, "go.sum"), []byte(reportsGoSum), 0o666))
}
