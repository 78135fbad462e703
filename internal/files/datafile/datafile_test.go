package datafile

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
)

// The checksums of content, by sha256sum and git hash-object.
const (
	content = "hello\n"
	sum     = "5891b5b522d5df086d0ff0b110fbd9d21bb4fc7163af34d08286a2e846f6be03"
	blob    = "ce013625030ba8dba906f756967f9e9ca394464a"
)

func TestDownload(t *testing.T) {
	good := func(w http.ResponseWriter) { fmt.Fprint(w, content) }
	busy := func(w http.ResponseWriter) { w.WriteHeader(http.StatusServiceUnavailable) }
	cut := func(w http.ResponseWriter) { w.Header().Set("Content-Length", "6"); fmt.Fprint(w, "he") }
	type answers []func(http.ResponseWriter)
	for name, c := range map[string]struct {
		answers answers
		want    string
	}{
		"at once":       {answers{good}, ""},
		"after faults":  {answers{busy, cut, good}, ""},
		"always busy":   {answers{busy, busy, busy, busy}, "tried 4 times"},
		"not found":     {answers{func(w http.ResponseWriter) { w.WriteHeader(http.StatusNotFound) }}, "404"},
		"wrong content": {answers{func(w http.ResponseWriter) { fmt.Fprint(w, "other") }}, "the checksum differs"},
	} {
		t.Run(name, func(t *testing.T) {
			var requests atomic.Int32
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { c.answers[requests.Add(1)-1](w) }))
			defer server.Close()
			shown := false
			finder := Finder{SpecDir: t.TempDir(), DataDir: t.TempDir(), Progress: func(_ string, _ int64, body io.ReadCloser) io.ReadCloser {
				shown = true
				return body
			}}
			found, err := finder.Fetch(t.Context(), File{Path: "set/a.txt", URL: server.URL, SHA256: sum, GitBlob: blob})
			left, _ := os.ReadDir(filepath.Join(finder.DataDir, "set"))
			switch advice := "Put the file a.txt in the folder " + filepath.Join(finder.DataDir, "set"); {
			case int(requests.Load()) != len(c.answers):
				t.Errorf("%d requests", requests.Load())
			case c.want == "" && (err != nil || found.SHA256 != sum || len(left) != 1 || !shown):
				t.Errorf("got %v, %v, and the files %v", found, err, left)
			case c.want != "" && (err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), advice) || len(left) != 0):
				t.Errorf("got %v, and the files %v", err, left)
			}
		})
	}
}

func TestLookUpOrderAndPins(t *testing.T) {
	finder := Finder{SpecDir: t.TempDir(), DataDir: t.TempDir()}
	for dir, text := range map[string]string{finder.SpecDir: content, finder.DataDir: "other"} {
		if err := os.WriteFile(filepath.Join(dir, "a"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if found, err := finder.Find(File{Path: "a"}); err != nil || found.SHA256 != sum {
		t.Errorf("beside the spec: %v, %v", found, err)
	}
	if _, err := finder.Find(File{Path: "a", GitBlob: strings.Repeat("0", 40)}); err == nil || !strings.Contains(err.Error(), "its git_blob is "+blob) {
		t.Errorf("with a wrong pin: %v", err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("it was downloaded") }))
	defer server.Close()
	if _, err := finder.Fetch(t.Context(), File{Path: "../b", URL: server.URL}); err == nil || !strings.Contains(err.Error(), "leads out of the data folder") {
		t.Errorf("outside the data folder: %v", err)
	}
}
