package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

var fencedBlock = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")

// The test does what the page says, block by block.
func TestTheTutorialLeadsToATableOverFiveSeeds(t *testing.T) {
	u := newUser(t)
	u.writeSentences("train", 0, 120)
	u.writeSentences("dev", 120, 180)
	u.writeSentences("test", 180, 300)
	page, err := os.ReadFile("../../docs/tutorial.md")
	u.check(err)
	for _, block := range fencedBlock.FindAllStringSubmatch(string(page), -1) {
		switch language, text := block[1], block[2]; language {
		case "python":
			u.write("train.py", text)
		case "toml":
			data, _, _ := strings.Cut(u.read("experiment.toml"), "[grid]")
			u.write("experiment.toml", data+strings.Replace(text, `"python3"`, u.python(), 1))
		default:
			for line := range strings.Lines(text) {
				u.repro(0, strings.TrimPrefix(line, "repro "))
			}
		}
	}
	u.contains(u.read("out/experiment/tables/comparison.tex"), "Our model", `$\pm$`, "5 seeds", "Micro F1", "dev")
	if folders := strings.Count(u.stdout(0, "logs experiment.toml"), " done "); folders != 15 {
		t.Errorf("the model was trained %d times", folders)
	}
}
