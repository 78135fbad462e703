package main

import (
	"bytes"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"repro/internal/realdata"
	"repro/metrics"
	"repro/model"
)

// scoreRows returns the bag, the relation and the score of each row, sorted.
func scoreRows(tsv string) (rows []string) {
	for line := range strings.Lines(tsv) {
		rows = append(rows, strings.Join(strings.Split(strings.TrimSpace(line), "\t")[:3], "\t"))
	}
	return slices.Sorted(slices.Values(rows[1:]))
}

func TestExportedModelsGiveTheScoresOfTheirRun(t *testing.T) {
	u := newUser(t)
	u.writeSentences("train", 0, 90)
	u.writeSentences("test", 90, 130)
	u.write("own.toml", `dataset = { format = "table", train = "train.csv", test = "test.csv", negatives = "keep", features.window = 1 }
grid.model = ["mintz", "multir", "miml", "miml-at-least-one", "logistic", "drmc-converged", "f"]
report.resamples = 100
include = [
  { model = "logistic", label = "rich", c = { cv = [1, 10] }, scaling = "idf", joint = true, vectors = 3 },
  { model = "drmc-1", rank = 9, inductive = true },
]`)
	u.repro(0, "run own.toml")
	for _, id := range []string{
		"mintz_theta1", "multir_theta1", "miml_theta1", "miml-at-least-one_theta1", "logistic_theta1", "drmc-converged_theta1",
		"logistic_theta1_rich", "drmc-1_theta1_rank9_inductivetrue",
	} {
		u.contains(u.stdout(0, "export own.toml --cell "+id), id+".model")
		got, warnings := u.repro(0, "predict "+id+".model test.jsonl")
		if !slices.Equal(scoreRows(got), scoreRows(u.read("out/own/predictions/"+id+".tsv"))) || warnings != "" {
			t.Errorf("%s gives other scores than its run, or warns: %s", id, warnings)
		}
	}
	u.contains(u.stderr(2, "export own.toml --cell f_theta1"), "cannot score unseen pairs: it learns a vector for each pair")
	u.contains(u.stderr(2, "export own.toml --cell logistic_theta2"), `did you mean "logistic_theta1"?`)

	cmd := u.command("predict logistic_theta1.model - --top 1 --explain --json --set dataset.columns.head=who")
	cmd.Stdin = bytes.NewBufferString("who,tail,text\nAnn,Oslo,\"On day 1, Ann works for Oslo.\"\n")
	line, err := cmd.Output()
	u.check(err)
	if p := decode[model.Prediction](u, string(line)); p.Relation != "works_for" || len(p.Features) != 5 || !strings.Contains(p.Features[0].Name, "works") {
		t.Errorf("got %s", line)
	}
	u.write("new.tsv", "1\t2\tAnn\tOslo\tAnn was born in Oslo ###END###\n")
	if got := u.stdout(0, "predict logistic_theta1.model new.tsv --min-score 0.3"); !regexp.MustCompile(`^bag\trelation\tscore\n1 \| 2\tborn_in\t0\.\d+\n$`).MatchString(got) {
		t.Errorf("got %q", got)
	}
	u.write("other.txt", "1\n3\n0\n1\n2\t7:1.0 8:1.0\n")
	u.contains(u.stderr(0, "predict logistic_theta1.model other.txt"), "the model knows only 0.0% of the features in other.txt")
	u.write("cut.model", u.read("logistic_theta1.model")[:2000])
	u.contains(u.stderr(2, "predict cut.model new.tsv"), "cut.model is damaged or cut short")
}

// writeShipped copies a shipped spec without its addresses, so that nothing can be downloaded.
func (u user) writeShipped(name string) {
	spec, err := os.ReadFile("../../experiments/" + name + ".toml")
	u.check(err)
	u.write(name+".toml", regexp.MustCompile(`(?m)^url = .*$`).ReplaceAllString(string(spec), ""))
}

func TestAnExportedDRMCAgreesWithItsRunOnNYT10(t *testing.T) {
	u := newUser(t)
	spec := " nyt10.toml --set grid.theta=5 --set grid.rank=paper --set grid.model=['drmc-b','drmc-1'] --data-dir " + realdata.Path(t, ".")
	u.writeShipped("nyt10")
	u.repro(0, "run"+spec)
	for _, id := range []string{"drmc-b_theta5_rank37", "drmc-1_theta5_rank17"} {
		u.repro(0, "export"+spec+" --cell "+id)
		gold, relations := make(metrics.Gold, 1758), make(map[string]int32)
		read := func(tsv string) (outputs []metrics.Prediction, best []int32) {
			best = make([]int32, len(gold))
			for _, line := range slices.Backward(strings.Split(strings.TrimSpace(tsv), "\n")[1:]) { // a bag's best comes first
				fields := strings.Split(line, "\t")
				if _, ok := relations[fields[1]]; !ok {
					relations[fields[1]] = int32(len(relations))
				}
				bag, _ := strconv.Atoi(fields[0])
				score, err := strconv.ParseFloat(fields[2], 64)
				u.check(err)
				outputs, best[bag] = append(outputs, metrics.Prediction{Bag: int32(bag), Relation: relations[fields[1]], Score: score}), relations[fields[1]]
				if len(fields) > 3 && fields[3] == "1" {
					gold[bag] = append(gold[bag], relations[fields[1]])
				}
			}
			return outputs, best
		}
		run, runBest := read(u.read("out/nyt10/predictions/" + id + ".tsv"))
		mapped, mappedBest := read(u.stdout(0, "predict "+id+".model "+realdata.Path(t, "nyt10/testSVM.pos_r.data")))
		var agreeing float64
		for bag := range gold {
			if runBest[bag] == mappedBest[bag] {
				agreeing += 1 / float64(len(gold))
			}
		}
		moved := metrics.Rank(mapped, gold).AP() - metrics.Rank(run, gold).AP()
		t.Logf("%s: the best relation is the same for %.2f%% of the bags, and AP moves by %+.5f", id, 100*agreeing, moved)
		if agreeing <= 0.99 || !(math.Abs(moved) <= 0.002) {
			t.Error("that is too far")
		}
	}
}
