// Package release holds the name of this release, which only the command knows.
package release

// Name is set before anything else is done. It stays empty in another program that uses package host.
var Name string
