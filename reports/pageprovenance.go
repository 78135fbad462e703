package reports

import (
	"fmt"
	"runtime"
	"strings"

	"repro/internal/machine"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
)

// provenance says what a study was made from, and by which program.
func provenance(a *analysis.Analysis) table.Table {
	t := table.Table{Header: []string{"Item", "Value"}, Words: 2}
	t.Add("Spec", fmt.Sprintf("%s, with seed %d", a.Spec.Name, a.Spec.Seed))
	if seeds := seedsText(a); seeds != "" {
		t.Add("Seeds of the models", seeds)
	}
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
