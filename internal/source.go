// Package internal carries source that runs on an SBC inside the backplane
// command, which builds it on first use and so needs no checkout.
package internal

import "embed"

// Source holds the internal packages that run on an SBC.
//
//go:embed abi/*.go boot gotask snapshot/goname
var Source embed.FS

// Reports holds the packages that a unix executable adds to those, to explain how its run ended.
//
//go:embed postmortem debuginfo trace snapshot/*.go snapshot/ending snapshot/report abi/audit
//go:embed cc/translate/syncname util/outfile util/textfile
var Reports embed.FS

// Public holds the source of the packages that Go programs import, by their
// folders. Each adds itself when it is imported. The module's root package could
// embed them all, but Go refuses to build that once a C file is saved beside it.
var Public = map[string]embed.FS{}
