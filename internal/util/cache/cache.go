// Package cache keeps built things, such as the kernel, in the user's cache
// folder, each under a hash of what it was built from.
package cache

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// Root is the cache folder: $BACKPLANE_CACHE, or backplane in the user's own.
func Root() (string, error) {
	if dir := os.Getenv("BACKPLANE_CACHE"); dir != "" {
		return filepath.Abs(dir)
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("no folder for the build cache (%w): set BACKPLANE_CACHE", err)
	}
	return filepath.Join(dir, "backplane"), nil
}

const keyBytes = 10

// Key hashes the files of tree and some further facts.
func Key(tree fs.FS, facts ...string) (string, error) {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q", facts)
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(tree, path)
		fmt.Fprintf(hash, "%q %d %s", path, len(data), data)
		return err
	})
	return fmt.Sprintf("%x", hash.Sum(nil)[:keyBytes]), err
}

// Stamp is a fact for a key. It changes when the installed file at path is replaced.
func Stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return path
	}
	return fmt.Sprintf("%s %d %d", path, info.Size(), info.ModTime().UnixNano())
}

// Variant returns the key of one among several things that have been built from
// the same source, and that can stand in for each other.
func Variant(key, fact string) string {
	return fmt.Sprintf("%s-%.*x", key, keyBytes, sha256.Sum256([]byte(fact)))
}

// LatestVariant returns the folder that was used last among the variants of key.
func LatestVariant(name, key string) (dir string, ok bool) {
	root, err := Root()
	if err != nil {
		return "", false
	}
	for _, f := range folders(root, name) {
		if strings.HasPrefix(filepath.Base(f.path), name+"-"+key+"-") && use(f.path) {
			return f.path, true
		}
	}
	return "", false
}

// File returns the path of a file with the given content.
func File(name string, content []byte) (string, error) {
	key := fmt.Sprintf("%.*x", keyBytes, sha256.Sum256(content))
	dir, err := Dir(name, key, func(dir string) error { return os.WriteFile(filepath.Join(dir, name), content, 0o666) })
	return filepath.Join(dir, name), err
}

// Dir returns the folder for name and key, which build fills the first time.
// Runs that want it at once take turns, and a folder that an interrupted build
// left, or that has lost a file since, is built afresh.
func Dir(name, key string, build func(dir string) error) (string, error) {
	root, err := Root()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(root, name+"-"+key)
	if use(dir) {
		return dir, nil
	}
	lock, err := lockFile(root, name)
	if err != nil {
		return "", unwritable(err)
	}
	defer lock.Close()
	defer unix.Flock(int(lock.Fd()), unix.LOCK_UN) // for the programs that have inherited it, too
	if use(dir) {
		return dir, nil
	}
	prune(root, name)
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o777)); err != nil {
		return "", unwritable(err)
	}
	if err := build(dir); err != nil {
		return "", errors.Join(err, os.RemoveAll(dir))
	}
	return dir, writeManifest(dir)
}

// ErrUnwritable is in the error of Dir if the cache cannot take a new folder.
var ErrUnwritable = errors.New("the build cache cannot be written")

func unwritable(err error) error {
	return fmt.Errorf("%w (%w): set BACKPLANE_CACHE", ErrUnwritable, err)
}

// lockFile takes a lock that the builder's compilers inherit. If it is killed, they
// may go on writing for a while, and the next build must not begin beside them.
func lockFile(root, name string) (*os.File, error) {
	if err := os.MkdirAll(root, 0o777); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(root, name+".lock"), os.O_CREATE|os.O_RDWR, 0o666)
	if err != nil {
		return nil, err
	}
	if err = unix.Flock(int(file.Fd()), unix.LOCK_EX); err == nil {
		_, err = unix.FcntlInt(file.Fd(), unix.F_SETFD, 0)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}
