package cover

import (
	"bytes"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"repro/experiments"
	"repro/runner/internal/models"
)

// ourStart matches the start of what repro writes into a file of any name, or prints for a script to save.
// The output of predict is not here, since a file of scores may well be an input.
var ourStart = regexp.MustCompile(`^(` + strings.Join([]string{
	`repro (results|model) \d+\n`,
	`\{\s*"format": \d+,\s*"name": "[^"]*",\s*("synthetic": \w+,\s*)?"cells": \[\s*(\]|\{\s*"id":)`, // expected metrics
	`<\?xml[^>]*>\s*<testsuite name="repro check `,
	// What --json prints.
	`\[\s*\{\s*"job": ".*",\s*("model": ".*",\s*"theta": \d+,\s*"cached"|"exact": \w+,\s*"other_kind"):`,
	`\[\s*\{\s*"options": \[\s*"--nodes=`,
	`\[\s*\{\s*"name": ".*",\s*"doc": ".*",\s*"ranked": \w+,\s*"winners_only":`,
	`\[\s*\{\s*"model": ".*",\s*"path": ".*",\s*"sha256": ".*",\s*"in_key":`,
	`\[\s*\{\s*"id": "[0-9a-f]{8}",\s*("commit": ".*",\s*("dirty": true,\s*)?)?"cells": \d+,\s*"computed":`,
	`\{\s*"sets": \[\s*\{\s*"train": \{\s*"digest":`,
	`\[\s*\{\s*"cell": ".*",\s*"job": ".*",\s*"kind":`,
	`\{\s*"path": ".*",\s*"format": \d+,\s*"bytes": \d+,\s*"runs":`,
	`\{\s*"dry_run": \w+,\s*"results": \d+,\s*"bytes": \d+,\s*"file_bytes":`,
	`\{\s*"spec": \[[^\]]*\],\s*"data": \[[^\]]*\],\s*"code": \[`,
}, "|") + `)`)

// ourText matches the start of repro's progress, tables and messages, which may follow some warnings.
var ourText = regexp.MustCompile(`^(warning: .*\n)+$|^(warning: .*\n)*(` + strings.Join([]string{
	`.* θ=.*: its log is |Cell  +Job  +Started|There is no job folder: `,
	`\[1/\d+\] .*θ=|everything is cached\n`,
	`(.*\n)?Method  +(AP|AUC|P@\d+|\w+ F1|Accuracy|MAP)[ \n]`,
	`Job  +(State  +Time  +Reason|Outcome)\n|Model  +File  +Left out\n|Split  +Bags  +NA bags  `,
	`Run  +Time  +Spec  +Commit  |Cell  +What moved|Spec:( no change\n|\n  .*\n(  |Data files:))`,
	`.*: \d+ of \d+ cells? (is|are) as expected|Checked \d+ cells? with `,
	`Recorded the metrics of \d+ cells? in |(Wrote|Removed|Would remove) \d+ results \(|Imported \d+ results; `,
	`Wrote .*(\. Next:\n  repro run |\.model \()`,
}, "|") + `)`)

// isOurs reports whether a file is a spec, or one that repro writes. Most can have any name, so it looks inside.
func isOurs(f file) bool {
	start := startOf(f.path, 4096)
	switch extension := path.Ext(f.name); {
	case extension == ".repro-partial":
		return true
	case IsSource(f.name):
		return false
	case extension == ".toml":
		return isSpec(f)
	case isConfiguration(f.name) && extension != ".txt": // nobody saves a table under such a name
		return ourStart.Match(start)
	}
	return ourStart.Match(start) || ourText.Match(start)
}

// isCache knows a cache by the mark of bbolt and by our lock beside it. A damaged one has been set aside by name.
func isCache(f file) bool {
	const markAt, mark = 16, "\xed\xda\x0c\xed"
	if strings.Contains(path.Base(f.name), ".damaged-") {
		return true
	}
	if start := startOf(f.path, 32); len(start) < markAt || !bytes.HasPrefix(start[markAt:], []byte(mark)) {
		return false
	}
	_, err := os.Stat(f.path + ".lock")
	return err == nil
}

// isSpec reports whether the parser of specs takes a file. A model's own settings can look much like one.
func isSpec(f file) bool {
	var builtIn []experiments.Model
	for _, m := range models.All {
		builtIn = append(builtIn, experiments.Model{
			Name: m.Name, Label: m.Label, Params: m.Params, Ranked: m.Ranked, Inductive: m.Inductive,
		})
	}
	_, err := experiments.Load(f.path, builtIn)
	return err == nil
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
