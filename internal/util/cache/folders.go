package cache

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// manifest is the file that is written last into a folder. It maps the path of
// each other file to its size. Its time is that of the folder's latest use.
const manifest = "done"

func writeManifest(dir string) error {
	sizes := map[string]int64{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			sizes[path] = info.Size()
		}
		return err
	})
	if err != nil {
		return err
	}
	text, err := json.Marshal(sizes)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, manifest), text, 0o666)
}

// use reports whether dir still has all that was built into it, and if so notes the time.
func use(dir string) bool {
	var sizes map[string]int64
	text, err := os.ReadFile(filepath.Join(dir, manifest))
	if err != nil || json.Unmarshal(text, &sizes) != nil {
		return false
	}
	for path, size := range sizes {
		if info, err := os.Lstat(filepath.Join(dir, path)); err != nil || info.Size() != size {
			return false
		}
	}
	os.Chtimes(filepath.Join(dir, manifest), time.Time{}, time.Now()) // a cache that is read-only still serves
	return true
}

type folder struct {
	path string
	used time.Time
}

var keyForm = regexp.MustCompile(fmt.Sprintf(`^[0-9a-f]{%d}(-[0-9a-f]{%[1]d})?$`, 2*keyBytes))

// folders returns the finished folders of a name, the one that was used last first.
func folders(root, name string) (found []folder) {
	entries, _ := os.ReadDir(root)
	for _, entry := range entries {
		if key, ok := strings.CutPrefix(entry.Name(), name+"-"); ok && keyForm.MatchString(key) {
			dir := filepath.Join(root, entry.Name())
			if info, err := os.Stat(filepath.Join(dir, manifest)); err == nil {
				found = append(found, folder{dir, info.ModTime()})
			}
		}
	}
	slices.SortFunc(found, func(a, b folder) int { return b.used.Compare(a.used) })
	return found
}

// Of each name, the folders that were used last are kept, and any that may be in use.
const (
	keptFolders = 8
	keptFor     = 24 * time.Hour
)

// prune removes the others. The caller holds the name's lock.
func prune(root, name string) {
	all := folders(root, name)
	for _, f := range all[min(len(all), keptFolders):] {
		if time.Since(f.used) > keptFor && os.Remove(filepath.Join(f.path, manifest)) == nil {
			os.RemoveAll(f.path)
		}
	}
}
