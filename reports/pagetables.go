package reports

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"repro/experiments"
	"repro/internal/job/predictions"
	"repro/internal/machine"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// relationTable has the relations by falling number of facts. All cells list the same ones in the same order.
func relationTable(title string, cells []*results.Cell) table.Table {
	t := table.Table{Caption: title, Header: []string{"Relation", "Facts"}, Words: 1, Notes: winnersNotes(cells)}
	for _, c := range cells {
		t.Header = append(t.Header, marked(c))
	}
	relations := cells[0].Fit.Relations
	order := make([]int, len(relations))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return relations[j].Facts - relations[i].Facts })
	for _, i := range order {
		row := []string{cells[0].Data.TestSet.Relations[relations[i].Relation], strconv.Itoa(relations[i].Facts)}
		for _, c := range cells {
			row = append(row, fmt.Sprintf("%.3f", c.Fit.Relations[i].AP))
		}
		t.Add(row...)
	}
	return t
}

// mistakes lists the wrong outputs that each cell ranks highest.
func mistakes(title string, cells []*results.Cell) table.Table {
	const perCell = 5
	t := table.Table{Caption: title, Header: []string{"Method", "Bag", "Output", "Gold", "Score", "Place"}, Words: 4}
	for _, c := range cells {
		testSet := c.Data.TestSet
		found := 0
		for place, p := range predictions.Sorted(c.Fit.Outputs) {
			if testSet.Gold.Has(p) {
				continue
			}
			bag, output := testSet.Bags[p.Bag], testSet.Relations[p.Relation]
			gold := cmp.Or(strings.Join(testSet.GoldNames(int(p.Bag)), ", "), "NA")
			score := fmt.Sprintf("%.4g", predictions.Shown(p.Score, c.Model.Logits))
			t.Add(analysis.Label(c), bag, output, gold, score, strconv.Itoa(place+1))
			found++
			if found == perCell {
				break
			}
		}
	}
	return t
}

// provenance says what a study was made from, and by which program.
func provenance(a *analysis.Analysis) table.Table {
	t := table.Table{Header: []string{"Item", "Value"}, Words: 2}
	t.Add("Spec", fmt.Sprintf("%s, with seed %d", a.Spec.Name, a.Spec.Seed))
	t.Add("Format", string(a.Spec.Dataset.Format))
	for _, f := range a.Files {
		t.Add(f.Path, "SHA-256 "+f.SHA256)
	}
	for _, g := range a.Main() {
		d := g.Cells[0].Data
		size := fmt.Sprintf("%d bags, %d of them NA, with %d facts", d.Test.Bags, d.Test.Negatives, d.Test.Facts)
		t.Add("Test set "+d.TestSet.Fingerprint, size)
	}
	for _, c := range a.Cells {
		if c.Fit == nil {
			t.Add(c.ID, "failed, and has no results")
		}
	}
	if a.Origin != nil {
		t.Add("Results", a.Origin.String())
	}
	made := a.Manifest()
	t.Add("Computed by", fmt.Sprintf("repro %s, built with %s, on %s", made.Version, made.Go, made.CPU))
	t.Add("Written by", fmt.Sprintf("repro %s, built with %s, on %s",
		machine.Version(), runtime.Version(), machine.CPU()))
	return t
}

// parameters has a row for each method, from the first of its cells.
func parameters(a *analysis.Analysis) table.Table {
	t := table.Table{Header: []string{"Method", "Parameters"}, Words: 2}
	seen := make(map[string]bool)
	for _, c := range a.Cells {
		method := analysis.Method(c)
		if seen[method] {
			continue
		}
		seen[method] = true
		var settings []string
		if len(c.Params) > 0 {
			settings = append(settings, settingsText(c.Params))
		}
		if e := c.Model.External; e != nil && e.Predictions != nil {
			settings = append(settings, "the predictions of "+e.Predictions.Path)
		} else if e != nil {
			settings = append(settings, fmt.Sprintf("command = %q", e.Command))
		}
		t.Add(method, strings.Join(settings, ", "))
	}
	return t
}

// mainDifferences has the differences in AP, in full and over shared recall, at the report's θ.
func mainDifferences(a *analysis.Analysis) table.Table {
	family := 0
	if len(a.Differences) > 0 {
		family = a.Differences[0].Family // every pair has both of this table's quantities
	}
	scope := ", at every θ"
	if a.Spec.Dataset.TestOnly() {
		scope = ""
	}
	t := table.Table{
		Caption: "A less B on paired draws, with the 95% interval. " +
			fmt.Sprintf("Each p-value is Holm-corrected over all the pairs of cells that this study compares (%d)", family) +
			scope + ". A claim is corrected over its own parts only, so its p-values can be smaller. " +
			"tables/differences.csv has every pair and metric.",
		Header: []string{"A", "B", "AP over shared recall", "AP"},
		Words:  2,
		Notes:  winnersNotes(a.Cells),
	}
	for _, g := range a.Groups {
		t.Begin(atTheta(a, g.Title, a.Spec.Report.Theta))
		cells := ranking(g.At(a.Spec.Report.Theta))
		for i, x := range cells {
			for _, y := range cells[i+1:] {
				shared, hasShared := a.Between(x, y, experiments.SharedAP)
				full, hasFull := a.Between(x, y, experiments.Quantity(metrics.AP.String()))
				if hasShared && hasFull {
					t.Add(marked(x), marked(y), shared.Finding(), full.Finding())
				}
			}
		}
	}
	return t
}
