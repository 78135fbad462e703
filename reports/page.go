package reports

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"repro/internal/job/predictions"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

//go:embed page
var pageFiles embed.FS

// pageData is what page/report.html shows.
type pageData struct {
	Title          string
	Notes          []string
	Studies        []pageStudy
	Paper, Further []table.Table
	Figures        []figure.Figure
	Style          template.CSS
	Script         template.JS
	HasVerdict     bool
}

type pageStudy struct {
	Title                             string
	Verdicts                          []analysis.Verdict
	Metrics, MoreMetrics, Differences table.Table
	Relations, Mistakes               []table.Table
	Provenance, Parameters            table.Table
	Statistics, Traps                 table.Table
}

func (r *Report) page(figures []figure.Figure) ([]byte, error) {
	page, err := template.New("report.html").Funcs(template.FuncMap{
		"number": func(name string) string { return name[len(name)-1:] },
		"mean":   func(a, b float64) float64 { return (a + b) / 2 },
	}).ParseFS(pageFiles, "page/report.html")
	if err != nil {
		return nil, err
	}
	style, errStyle := pageFiles.ReadFile("page/report.css")
	script, errScript := pageFiles.ReadFile("page/report.js")
	if err := cmp.Or(errStyle, errScript); err != nil {
		return nil, err
	}
	data := pageData{
		Title: Name(r.whole...), Notes: notes(r.studies...), Paper: r.paperTables(), Further: r.furtherTables(), Figures: figures,
		Style: template.CSS(style), Script: template.JS(script),
	}
	for i := range data.Paper { // the page has the notes on the data at its top
		data.Paper[i].Notes = slices.DeleteFunc(data.Paper[i].Notes, func(note string) bool { return slices.Contains(data.Notes, note) })
	}
	for _, a := range r.studies {
		data.Studies, data.HasVerdict = append(data.Studies, newPageStudy(a)), data.HasVerdict || len(a.Verdicts) > 0
		data.Notes = append(data.Notes, a.Warnings()...)
	}
	var out bytes.Buffer
	err = page.Execute(&out, data)
	return out.Bytes(), err
}

func newPageStudy(a *analysis.Analysis) pageStudy {
	one, all := []*analysis.Analysis{a}, len(metrics.All())
	s := pageStudy{
		Title: analysis.Title(a.Spec), Verdicts: a.Verdicts, Differences: mainDifferences(a), Provenance: provenance(a), Parameters: parameters(a),
		Metrics:     metricTable(one, all, metrics.AP, metrics.P100, metrics.P500, metrics.MaxF1, metrics.WeightedMAP),
		MoreMetrics: metricTable(one, all, metrics.P200, metrics.MeanF1, metrics.MeanF1Gold, metrics.MAP, metrics.Precision, metrics.Recall, metrics.F1),
	}
	data := SummarizeData(a.Study)
	s.Statistics, s.Traps = data.statistics(), data.traps()
	s.Metrics.Caption = fmt.Sprintf("Each value has its 95%% interval, from %d draws of the test bags.", a.Spec.Report.Resamples)
	s.MoreMetrics.Caption = "Precision, recall and F1 are those of all of a method's outputs together, and mean F1 runs over all of them. " +
		"So these do not compare a method that outputs only its winners with one that ranks every cell."
	for _, g := range a.Main() {
		cells := g.At(a.Spec.Report.Theta)
		if cells = cells[:min(len(cells), mostCurves)]; len(cells) > 0 {
			title := atTheta(a, g.Title, a.Spec.Report.Theta)
			s.Relations, s.Mistakes = append(s.Relations, relationTable(title, cells)), append(s.Mistakes, mistakes(title, cells))
		}
	}
	return s
}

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

func mistakes(title string, cells []*results.Cell) table.Table {
	const perCell = 5
	t := table.Table{Caption: title, Header: []string{"Method", "Bag", "Output", "Gold", "Score", "Place"}, Words: 4}
	for _, c := range cells {
		testSet, found := c.Data.TestSet, 0
		for place, p := range predictions.Sorted(c.Fit.Outputs) {
			if testSet.Gold.Has(p) {
				continue
			}
			t.Add(analysis.Label(c), testSet.Bags[p.Bag], testSet.Relations[p.Relation], cmp.Or(strings.Join(testSet.GoldNames(int(p.Bag)), ", "), "NA"),
				fmt.Sprintf("%.4g", predictions.Shown(p.Score, c.Model.Logits)), strconv.Itoa(place+1))
			if found++; found == perCell {
				break
			}
		}
	}
	return t
}

func provenance(a *analysis.Analysis) table.Table {
	t, m := table.Table{Header: []string{"Item", "Value"}, Words: 2}, a.Manifest()
	t.Add("Spec", fmt.Sprintf("%s, with seed %d", a.Spec.Name, a.Spec.Seed))
	t.Add("Format", string(a.Spec.Dataset.Format))
	for _, f := range a.Files {
		t.Add(f.Path, "SHA-256 "+f.SHA256)
	}
	for _, g := range a.Main() {
		d := g.Cells[0].Data
		t.Add("Test set "+d.TestSet.Fingerprint, fmt.Sprintf("%d bags, %d of them NA, with %d facts", d.Test.Bags, d.Test.Negatives, d.Test.Facts))
	}
	for _, c := range a.Cells {
		if c.Fit == nil {
			t.Add(c.ID, "failed, and is missing from this report")
		}
	}
	t.Add("Written by", fmt.Sprintf("repro %s, built with %s, on %s", m.Version, m.Go, m.CPU))
	return t
}

func parameters(a *analysis.Analysis) table.Table {
	t, seen := table.Table{Header: []string{"Method", "Parameters"}, Words: 2}, make(map[string]bool)
	for _, c := range a.Cells {
		settings := slices.DeleteFunc([]string{settingsText(c.Params)}, func(s string) bool { return s == "" })
		if e := c.Model.External; e != nil && e.Predictions != nil {
			settings = append(settings, "the predictions of "+e.Predictions.Path)
		} else if e != nil {
			settings = append(settings, fmt.Sprintf("command = %q", e.Command))
		}
		if name := analysis.Method(c); !seen[name] {
			seen[name] = true
			t.Add(name, strings.Join(settings, ", "))
		}
	}
	return t
}
