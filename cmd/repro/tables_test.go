package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"repro/results"
)

// tinySpec has a path that starts near rank 60.
const tinySpec = `[dataset]
format = "synthetic"
synthetic = { train_bags = 80, test_bags = 40, features = 60, relations = 3 }
negatives = "keep"
[grid]
model = "drmc-b"
[cv]
folds = 2
criterion = "ap"
steps = 70
[report]
resamples = 100
`

func newTinyUser(t *testing.T, more string) user {
	u := newUser(t)
	u.write("s.toml", tinySpec+more)
	return u
}

func (u user) lacks(text string, parts ...string) {
	u.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			u.Fatalf("%q should not be in:\n%.3000s", part, text)
		}
	}
}

func (u user) firstCell() results.CellMetrics {
	return decode[results.Metrics](u, u.read("out/s/metrics.json")).Cells[0]
}

func TestLimitsOnTheFoldsAreTold(t *testing.T) {
	for settings, want := range map[string]string{
		"cv.max_rank=3":                  "2 of 2 folds met cv.max_rank = 3",
		"cv.max_rank=3 --set cv.steps=5": "2 of 2 folds never got down to cv.max_rank = 3",
		"cv.steps=1":                     "2 of 2 folds did best at the last of cv.steps = 1",
	} {
		t.Run(settings, func(t *testing.T) {
			u := newTinyUser(t, "[[claims]]\ntext = 'c'\nkind = 'near'\nmetric = 'cv_rank'\ncells = 'drmc-b'\n"+
				"value = 3\ntolerance = 9000\n")
			printed, warned := u.repro(0, "run s.toml --set "+settings)
			u.contains(u.read("out/s/tables/claims.csv"), "undecided", "kept some folds from their best rank")
			rank := u.firstCell().Rank
			u.contains(warned, want)
			u.contains(printed, fmt.Sprintf("rank %d (cv, limited)", rank), "met cv.max_rank")
			u.contains(u.read("out/s/tables/table2.csv"), fmt.Sprintf("(%d, limited)", rank))
			u.contains(strings.ReplaceAll(u.read("out/s/tables/table2.md"), `\`, ""), want)
			u.contains(u.read("out/s/report.html"), want)
		})
	}
}

func TestACapThatDoesNotBindIsNotTold(t *testing.T) {
	u := newTinyUser(t, "")
	printed, warned := u.repro(0, "run s.toml --set cv.max_rank=200")
	u.contains(printed, fmt.Sprintf("rank %d (cv) ", u.firstCell().Rank))
	u.lacks(printed+warned+u.read("out/s/tables/table2.md"), "limited", "max_rank", "target")
}

func TestAReleasedRunTellsOfItsLimits(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		u := r.newUser(t)
		warned := u.stderr(0, "report --cache history.db --run "+r.runIDs(t)["parts"])
		u.contains(warned, "generated_drmc-1_theta2_rankcv: 1 of 2 folds did best at the last of cv.steps = 15")
	})
}

func TestAMissedTargetShowsTheRankReached(t *testing.T) {
	const claim = "[[claims]]\ntext = 'c'\nkind = 'near'\nmetric = 'ap'\ncells = 'drmc-b'\nvalue = 0.5\ntolerance = 0.1\n"
	for target, want := range map[int]string{5000: "starts below its target rank 5000", 2: "did not reach its target rank 2"} {
		t.Run(want, func(t *testing.T) {
			u := newTinyUser(t, claim)
			printed, warned := u.repro(0, fmt.Sprintf(
				"run s.toml --set grid.rank=%d --set models.drmc-b.max_steps=3 --set grid.train_share=[1,0.5]", target))
			u.contains(warned, want)
			label := fmt.Sprintf("DRMC-b, rank %d (target %d)", u.firstCell().Reached.Rank, target)
			u.contains(printed, label)
			for _, name := range []string{
				"report.html", "tables/comparison.csv", "tables/table3.csv", "tables/optimality.csv", "tables/claims.csv",
				"figures/figure4.csv",
			} {
				u.contains(u.read("out/s/"+name), label)
			}
			u.contains(u.read("out/s/figures/figure7.csv"), fmt.Sprintf("(target %d)", target))
			untrue := regexp.MustCompile(fmt.Sprintf(`DRMC-b, rank %d\b`, target))
			for _, name := range u.filesUnder("out/s") {
				if untrue.MatchString(u.read("out/s/" + name)) {
					t.Errorf("%s gives the target as the rank", name)
				}
			}
		})
	}
}

func TestAConditionHeadsOnlyWhatItAppliesTo(t *testing.T) {
	u := newTinyUser(t, "")
	const quarter = "25% of the training bags"
	u.repro(0, "run s.toml --set grid.train_share=[0.25,1] --set cv.steps=3")
	u.contains(u.read("out/s/tables/table1.csv"), "\ns (synthetic),", ",80,40\n")
	u.contains(u.read("out/s/tables/table1.md"), "of the whole training split")
	for _, name := range []string{"tables/table1.csv", "figures/figure7.csv"} {
		u.lacks(u.read("out/s/"+name), quarter)
	}
	for _, name := range []string{"tables/table2.csv", "tables/table3.csv", "figures/figure3.csv"} {
		u.contains(u.read("out/s/"+name), quarter)
	}
}

func TestAFailedCellHasARow(t *testing.T) {
	for _, grid := range []string{"['mine','logistic']", "mine"} {
		t.Run(grid, func(t *testing.T) {
			u := newTinyUser(t, "[models.mine]\ncommand = ['/bin/sh', '-c', 'exit 1']\nalpha = { cv = [1, 2] }\n")
			printed := u.stdout(1, "run s.toml --set grid.model="+grid)
			u.contains(strings.Join(strings.Fields(printed), " "), "mine failed – –")
			u.contains(u.read("out/s/tables/comparison.csv"), ",mine,failed,–")
			u.contains(u.read("out/s/tables/table3.md"), "| mine | failed | – | – | – |")
			u.contains(u.read("out/s/tables/table1.csv"), ",80,40\n")
			u.contains(u.read("out/s/report.html"), `<td>mine</td><td class="number">failed</td>`)
		})
	}
}

func TestThePageHidesMetricsThatIgnoreScores(t *testing.T) {
	u := newTinyUser(t, "")
	u.repro(0, "run s.toml --set grid.model=['logistic','multir']")
	page := u.read("out/s/report.html")
	_, table, _ := strings.Cut(page, "The other metrics")
	table, _, _ = strings.Cut(table, "</details>")
	u.contains(table, "Precision, Recall, F1: not shown")
	rows := strings.Split(table, "<tr>")
	if len(rows) != 4 {
		t.Fatalf("the table is %s", table)
	}
	const hidden = `<td class="number">–</td>`
	u.contains(rows[2], strings.Repeat(hidden, 3))
	if values := strings.Split(rows[3], "<td")[6:9]; strings.Contains(strings.Join(values, ""), "–") {
		t.Errorf("the precision, recall and F1 of a method that outputs only its winners are %s", values)
	}
	u.contains(u.read("out/s/tables/intervals.csv"), "logistic_theta1,f1,")
}

func TestATestSetWithoutAWrongOutputIsASeriousTrap(t *testing.T) {
	u := newUser(t)
	for _, split := range []string{"train", "test"} {
		text := "head,tail,relation,sentence\n"
		for i := range 12 {
			text += fmt.Sprintf("%s%d,Oslo,%s,%[1]s%[2]d lives in Oslo\n", split, i, []string{"lives_in", "NA"}[i%2])
		}
		u.write(split+".csv", text)
	}
	u.write("s.toml", "dataset = { format = 'table', train = 'train.csv', test = 'test.csv' }\ngrid.model = 'logistic'\n")
	u.contains(u.stderr(0, "run s.toml --set dataset.negatives=drop"), "every test bag has: lives_in", "has AP 1")
	u.lacks(u.stdout(0, "data s.toml --set dataset.negatives=keep"), "every test bag has")
}

func TestDiffComparesRunsThatDifferInTheirFeatures(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		u := r.newUser(t)
		u.repro(0, "run table.toml --set grid.model=logistic --set dataset.features.window=0 --out new")
		for _, before := range []string{"old/out/table", r.runIDs(t)["table"]} {
			diff := decode[results.Diff](u, u.stdout(0, "diff "+before+" new --json --cache history.db"))
			u.contains(strings.Join(diff.Cells, "\n"), "logistic_theta2: compared, because", "bags with other features")
			unpaired := func(m results.MovedMetric) bool { return m.Interval == nil }
			if len(diff.Moved) == 0 || slices.ContainsFunc(diff.Moved, unpaired) {
				t.Errorf("against %s: %+v", before, diff)
			}
			printed := u.stdout(0, "diff "+before+" new --cache history.db")
			u.contains(printed, "no interval: small test set")
			u.lacks(printed, "[+", "[-")
		}
	})
}
