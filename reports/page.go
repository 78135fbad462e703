package reports

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"slices"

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
	// HowSeedsCount is empty unless a study with claims has a mean over seeds.
	HowSeedsCount string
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
		"number": func(name string) string { return name[len(name)-1:] }, // the 3 of "table3"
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
		Title:   Name(r.whole...),
		Notes:   append(origins(r.whole), notes(r.studies...)...),
		Paper:   r.paperTables(),
		Further: r.furtherTables(),
		Figures: figures,
		Style:   template.CSS(style),
		Script:  template.JS(script),
	}
	// The page has the notes on the data at its top, so its tables need not repeat them.
	atTop := func(note string) bool { return slices.Contains(data.Notes, note) }
	for i := range data.Paper {
		data.Paper[i].Notes = slices.DeleteFunc(data.Paper[i].Notes, atTop)
	}
	for _, a := range r.studies {
		data.Studies = append(data.Studies, newPageStudy(a))
		data.Notes = append(data.Notes, a.Warnings()...)
		if len(a.Verdicts) > 0 {
			data.HasVerdict = true
		}
		if judgesMeans(a) {
			data.HowSeedsCount = howSeedsCount
		}
	}
	var out bytes.Buffer
	err = page.Execute(&out, data)
	return out.Bytes(), err
}

func newPageStudy(a *analysis.Analysis) pageStudy {
	withIntervals := func(columns ...metrics.Metric) table.Table {
		t := metricTable([]*analysis.Analysis{a}, len(columns), columns...)
		t.Notes = append(t.Notes, doubtNotes(a, columns...)...)
		return t
	}
	headline := namedOr(a, []metrics.Metric{metrics.AP, metrics.P100, metrics.P500, metrics.MaxF1, metrics.WeightedMAP})
	others := slices.DeleteFunc(a.AllMetrics(), func(m metrics.Metric) bool {
		return slices.Contains(headline, m) || m.NeedsAnswers() && !anyHas(a, m)
	})
	data := SummarizeData(a.Study)
	s := pageStudy{
		Title:       analysis.Title(a.Spec),
		Verdicts:    a.Verdicts,
		Metrics:     withIntervals(headline...),
		MoreMetrics: withIntervals(others...),
		Differences: mainDifferences(a),
		Provenance:  provenance(a),
		Parameters:  parameters(a),
		Statistics:  data.statistics(),
		Traps:       data.traps(),
	}
	s.Metrics.Caption = fmt.Sprintf("Brackets hold the 95%% intervals, from %d draws of the test bags.",
		a.Spec.Report.Resamples)
	s.MoreMetrics.Caption = "Precision, recall and F1 are those of all of a method's outputs together, " +
		"and mean F1 runs over all of them. " +
		"So these do not compare a method that outputs only its winners with one that ranks every cell."
	for _, g := range a.Main() {
		cells := g.At(a.Spec.Report.Theta)
		if len(cells) == 0 {
			continue
		}
		cells = cells[:min(len(cells), mostCurves)]
		title := atTheta(a, g.Title, a.Spec.Report.Theta)
		if ranked := ranking(cells); len(ranked) > 0 {
			s.Relations = append(s.Relations, relationTable(a, title, ranked))
		}
		s.Mistakes = append(s.Mistakes, mistakes(a, title, cells))
	}
	return s
}

// anyHas reports whether one of a study's rows has a metric.
func anyHas(a *analysis.Analysis, m metrics.Metric) bool {
	return slices.ContainsFunc(analysis.Finished(a.Rows), func(row *results.Cell) bool {
		_, has := a.Metric(row, m)
		return has
	})
}
