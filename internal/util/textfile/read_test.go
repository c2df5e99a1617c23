package textfile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestReadFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "wide")
	if err := os.WriteFile(path, []byte("\xff\xfeh\x00i\x00"), 0o666); err != nil {
		t.Fatal(err)
	}
	if text, err := ReadFile(path, 6); string(text) != "hi" || err != nil {
		t.Errorf("read %q, %v", text, err)
	}
	for _, refused := range []string{path, path + ".missing", filepath.Dir(path), os.DevNull} {
		if text, err := ReadFile(refused, 5); err == nil {
			t.Errorf("read %q from %s", text, refused)
		}
	}
}
