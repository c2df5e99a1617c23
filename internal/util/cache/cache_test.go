package cache

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"
)

func TestRunsAtOnceShareOneBuild(t *testing.T) {
	t.Setenv("BACKPLANE_CACHE", t.TempDir())
	var builds atomic.Int32
	var runs sync.WaitGroup
	for range 8 {
		runs.Go(func() {
			dir, err := Dir("thing", "key", func(dir string) error {
				builds.Add(1)
				return os.WriteFile(filepath.Join(dir, "product"), nil, 0o666)
			})
			if _, missing := os.Stat(filepath.Join(dir, "product")); err != nil || missing != nil {
				t.Error(err, missing)
			}
		})
	}
	runs.Wait()
	if builds.Load() != 1 {
		t.Errorf("%d builds", builds.Load())
	}
}

func TestAFailedBuildIsNotKept(t *testing.T) {
	t.Setenv("BACKPLANE_CACHE", t.TempDir())
	failure := errors.New("failure")
	for range 2 {
		if _, err := Dir("thing", "key", func(string) error { return failure }); !errors.Is(err, failure) {
			t.Error(err)
		}
	}
}

// The builder is this test again. It dies, and leaves a compiler that is still to write.
func TestABuildWaitsForTheOrphansOfOneThatWasKilled(t *testing.T) {
	if os.Getenv("DOOMED_BUILDER") != "" {
		Dir("thing", "key", func(dir string) error {
			exec.Command("sh", "-c", `sleep 0.3; echo stale > "$0"/product; touch "$0"/../orphan`, dir).Start()
			os.Exit(3)
			return nil
		})
	}
	root := t.TempDir()
	t.Setenv("BACKPLANE_CACHE", root)
	builder := exec.Command(os.Args[0], "-test.run", t.Name())
	builder.Env = append(builder.Environ(), "DOOMED_BUILDER=1")
	if builder.Run(); builder.ProcessState.ExitCode() != 3 {
		t.Fatal(builder.ProcessState)
	}
	dir, err := Dir("thing", "key", func(string) error {
		_, err := os.Stat(filepath.Join(root, "orphan"))
		return err
	})
	if _, stale := os.Stat(filepath.Join(dir, "product")); err != nil || stale == nil {
		t.Error(err, stale)
	}
}

func TestKeysTellTreesApart(t *testing.T) {
	seen := map[string]bool{}
	for _, c := range [][3]string{{"a", "x", ""}, {"b", "x", ""}, {"a", "y", ""}, {"a", "x", "fact"}} {
		key, err := Key(fstest.MapFS{c[0]: {Data: []byte(c[1])}}, c[2])
		if err != nil || seen[key] {
			t.Errorf("%q: key %s, %v", c, key, err)
		}
		seen[key] = true
	}
}

func TestOnlyOldFoldersBeyondTheLatestArePruned(t *testing.T) {
	root := t.TempDir()
	t.Setenv("BACKPLANE_CACHE", root)
	use := func(n int) string {
		dir, err := Dir("thing", fmt.Sprintf("%020x", n), func(string) error { return nil })
		if err != nil {
			t.Fatal(err)
		}
		return dir
	}
	var dirs []string
	for n := range 2 * keptFolders {
		dirs = append(dirs, use(n))
	}
	for n, dir := range dirs {
		if err := os.Chtimes(filepath.Join(dir, "done"), time.Time{}, time.Now().Add(time.Duration(n)*time.Minute-2*keptFor)); err != nil {
			t.Fatal(err)
		}
	}
	use(0)
	use(len(dirs))
	for n, dir := range dirs {
		if _, err := os.Stat(dir); (err == nil) != (n == 0 || n > keptFolders) {
			t.Errorf("folder %d: %v", n, err)
		}
	}
}

func TestADamagedFolderIsBuiltAfresh(t *testing.T) {
	t.Setenv("BACKPLANE_CACHE", t.TempDir())
	builds := 0
	get := func() string {
		dir, err := Dir("thing", "key", func(dir string) error {
			builds++
			return errors.Join(os.CopyFS(dir, fstest.MapFS{"a/b": {Data: []byte("text")}}), os.Symlink("nowhere", filepath.Join(dir, "link")))
		})
		if err != nil {
			t.Fatal(err)
		}
		return dir
	}
	empty := func(path string) error { return os.Truncate(path, 0) }
	for _, c := range []struct {
		path   string
		damage func(string) error
	}{{"a/b", os.Remove}, {"a/b", empty}, {"a", os.RemoveAll}, {"link", os.Remove}, {manifest, os.Remove}, {manifest, empty}} {
		if err := c.damage(filepath.Join(get(), c.path)); err != nil {
			t.Fatal(err)
		}
		builds = 0
		get()
		if text, _ := os.ReadFile(filepath.Join(get(), "a/b")); string(text) != "text" || builds != 1 {
			t.Errorf("after damage to %s: %q, %d builds", c.path, text, builds)
		}
	}
}

func TestTheLatestVariantIsOfTheSameSource(t *testing.T) {
	t.Setenv("BACKPLANE_CACHE", t.TempDir())
	ours, theirs := fmt.Sprintf("%020x", 1), fmt.Sprintf("%020x", 2)
	var dirs []string
	for n, key := range []string{Variant(ours, "old"), Variant(ours, "new"), Variant(theirs, "new")} {
		dir, err := Dir("thing", key, func(string) error { return nil })
		if err := errors.Join(err, os.Chtimes(filepath.Join(dir, manifest), time.Time{}, time.Unix(int64(n+1), 0))); err != nil {
			t.Fatal(err)
		}
		dirs = append(dirs, dir)
	}
	if dir, _ := LatestVariant("thing", ours); dir != dirs[1] {
		t.Errorf("%q among %q", dir, dirs)
	}
	if dir, ok := LatestVariant("other", ours); ok {
		t.Error(dir)
	}
}
