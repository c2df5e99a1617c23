//go:build !tamago

package drivers

import (
	"embed"

	"github.com/concurrent-c/backplane/internal"
)

// The backplane command builds programs against its own copy of this package.
//
//go:embed *.go
var ownSource embed.FS

func init() { internal.Public["drivers"] = ownSource }
