package cover

import (
	"bytes"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// ourStart matches the start of what repro writes into a file of any name, or prints for a script to save.
// The output of predict is not here, since a file of scores may well be an input.
var ourStart = regexp.MustCompile(`^(` + strings.Join([]string{
	`repro (results|model) \d+\n`,
	`\{\s*"format": \d+,\s*"name":`, // expected metrics
	`<\?xml[^>]*>\s*<testsuite name="repro check `,
	// What --json prints.
	`\[\s*\{\s*"job": ".*",\s*"(model|exact)":`,
	`\[\s*\{\s*"options": \[\s*"--nodes=`,
	`\[\s*\{\s*"name": ".*",\s*"doc": ".*",\s*"(ranked|params)":`,
	`\[\s*\{\s*"model": ".*",\s*"path": ".*",\s*"sha256":`,
	`\[\s*\{\s*"id": "[0-9a-f]{8}",\s*"(commit|cells)":`,
	`\{\s*"sets": \[\s*\{\s*"train": \{\s*"digest":`,
	`\{\s*"path": ".*",\s*"format": \d+,\s*"bytes":`,
	`\{\s*"dry_run": \w+,\s*"results":`,
	`\{\s*"spec": \[[^\]]*\],\s*"data": \[`,
	`\[\s*\{\s*"cell": ".*",\s*"job": ".*",\s*"kind":`,
	// Progress, tables and messages.
	`.* θ=.*: its log is |Cell  +Job  +Started|There is no job folder: `,
	`\[1/\d+\] .*θ=|everything is cached\n`,
	`(.*\n)?Method  +AP  `,
	`Job  +(State|Outcome)|Model  +File\n|Split  +Bags  |Run  +Time  |Cell  +What moved|Spec:( no change)?\n`,
	`.*: \d+ of \d+ cells are as expected|Checked \d+ cells? with `,
	`Recorded the metrics of \d|(Wrote|Imported|Removed|Would remove) \d+ results|Wrote .*(\. Next:|\.model \()`,
}, "|") + `)`)

// isOurs reports whether a file is a spec, or one that repro writes. Most can have any name, so it looks inside.
func isOurs(f file) bool {
	if strings.HasSuffix(f.name, ".expected.json") || strings.HasSuffix(f.name, ".repro-partial") {
		return true
	}
	start := startOf(f.path, 512)
	return ourStart.Match(start) || isCache(f, start) || path.Ext(f.name) == ".toml" && isSpec(f)
}

// isCache knows a cache by the mark of bbolt and by our lock beside it. A damaged one has been set aside by name.
func isCache(f file, start []byte) bool {
	const markAt, mark = 16, "\xed\xda\x0c\xed"
	if strings.Contains(path.Base(f.name), ".damaged-") {
		return true
	}
	if len(start) < markAt || !bytes.HasPrefix(start[markAt:], []byte(mark)) {
		return false
	}
	_, err := os.Stat(f.path + ".lock")
	return err == nil
}

// isSpec reports whether a file has a data set and a grid of models, or parts that have.
func isSpec(f file) bool {
	const mostBytes = 1 << 20 // the limit of a spec
	var nothing struct{}
	keys, err := toml.Decode(string(startOf(f.path, mostBytes)), &nothing)
	if err != nil {
		return false
	}
	has := func(key string) bool {
		return slices.ContainsFunc(keys.Keys(), func(k toml.Key) bool {
			return strings.HasPrefix(strings.TrimPrefix(k.String(), "parts.")+".", key+".")
		})
	}
	return has("dataset") && has("grid.model")
}

// writtenByRepro lists the files that repro has written, if a folder is that of a report or of `repro data --write`.
// The user's own files in such a folder still count, since it may be the project itself.
func writtenByRepro(dir string) map[string]bool {
	if bytes.HasPrefix(startOf(filepath.Join(dir, "job.json"), 32), []byte(`{"format":1,"params":`)) {
		return map[string]bool{
			"job.json": true, "train.jsonl": true, "dev.jsonl": true, "test.jsonl": true, "scores.tsv": true,
		}
	}
	// Each line of a report's journal has a checksum and a name.
	journal, err := os.ReadFile(filepath.Join(dir, ".repro-files"))
	if err != nil {
		return nil
	}
	names := map[string]bool{".repro-files": true, ".repro-lock": true}
	for line := range strings.Lines(string(journal)) {
		_, name, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		names[name] = true
	}
	return names
}
