package reports

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"slices"

	"repro/experiments"
	"repro/internal/text/failure"
	"repro/internal/text/naming"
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
	Title string
	// Warnings stand above all results, and Notes below the first ones.
	Warnings, Notes []string
	Studies         []pageStudy
	// Results bear on any method. Diagnostics are about DRMC, and about the paper.
	Results, Diagnostics          exhibits
	Style                         template.CSS
	Script                        template.JS
	HasVerdict, HasTheta, HasRank bool
	// HowSeedsCount is empty unless a study with claims has a mean over seeds.
	HowSeedsCount string
}

// exhibits are tables and figures, each under its title.
type exhibits struct {
	Tables  []table.Table
	Figures []figure.Figure
}

type pageStudy struct {
	Title                             string
	Leaders                           []leaders
	Verdicts                          []analysis.Verdict
	Metrics, MoreMetrics, Differences table.Table
	Relations                         []table.Table
	Mistakes                          pageMistakes
	Provenance, Parameters            table.Table
	Statistics, Traps                 table.Table
}

func (r *Report) page(figures []figure.Figure, inspections []*inspection) ([]byte, error) {
	page, err := template.New("report.html").Funcs(template.FuncMap{
		"mean": func(a, b float64) float64 { return (a + b) / 2 },
		"next": func(i int) int { return i + 1 },
	}).ParseFS(pageFiles, "page/*.html")
	if err != nil {
		return nil, err
	}
	style, errStyle := pageFiles.ReadFile("page/report.css")
	script, errScript := pageFiles.ReadFile("page/report.js")
	if err := cmp.Or(errStyle, errScript); err != nil {
		return nil, err
	}
	data := pageData{Title: Name(r.whole...), Style: template.CSS(style), Script: template.JS(script)}
	data.Warnings = naming.Gather(r.whole, func(study *results.Study) (string, []string) {
		return study.Spec.Name, append(failureWarnings(study), study.Warnings()...)
	})
	if len(r.whole) == 1 {
		data.Title = r.whole[0].Spec.Title
	}
	data.Warnings = append(data.Warnings, syntheticWarnings(r.studies)...)
	data.Notes = append(origins(r.whole), ofEachDataSet(r.studies, func(a *analysis.Analysis) []string {
		return dataNotes(a, metrics.AP)
	})...)
	data.Results, data.Diagnostics = r.exhibits(figures, notes(r.studies...))
	for _, in := range inspections {
		a := in.Analysis
		study := newPageStudy(a)
		study.Mistakes = in.forPage(len(inspections))
		data.Studies = append(data.Studies, study)
		data.HasRank = data.HasRank || slices.ContainsFunc(a.Cells, func(c *results.Cell) bool { return c.Model.Ranked })
		data.HasTheta = data.HasTheta || filters(a)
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

// syntheticWarnings names each data set that is synthetic. If all are, it says so once, to keep the ranking in view.
func syntheticWarnings(studies []*analysis.Analysis) []string {
	var lists [][]string
	for _, a := range studies {
		lists = append(lists, syntheticNotes(a))
	}
	return sharingNotes(studies, lists)
}

// failureWarnings tells of a study's failed jobs, if it has any.
func failureWarnings(study *results.Study) []string {
	failed := slices.DeleteFunc(slices.Clone(study.Jobs), func(j results.JobRecord) bool { return j.Error == "" })
	if len(failed) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Some results are missing, because %d of %d jobs failed. The first was one of %s: %s. "+
		"manifest.json has each error, and `repro logs` finds the logs of commands.",
		len(failed), len(study.Jobs), failed[0].Model, failure.Reason(failed[0].Error))}
}

// exhibits sorts the tables and figures into the page's two sections. It drops the notes that the page has elsewhere.
func (r *Report) exhibits(figures []figure.Figure, elsewhere []string) (results, diagnostics exhibits) {
	followsPaper := slices.ContainsFunc(r.studies, followsPaper)
	hasPanels := slices.ContainsFunc(r.studies, func(a *analysis.Analysis) bool { return len(a.Spec.Panels) > 0 })
	numbered := func(kind, name, title string) string {
		if !followsPaper {
			return title
		}
		return fmt.Sprintf("%s %s: %s", kind, name[len(name)-1:], title) // the 3 of "table3"
	}
	results.Tables = slices.Concat(r.ownTables(), withRows(r.judgedShares(), r.choices()))
	// Without published values beside them, Tables 1 and 3 only repeat what the page has elsewhere.
	for _, t := range r.paperTables() {
		t.Title = numbered("Table", t.Name, t.Title)
		t.Notes = slices.DeleteFunc(t.Notes, func(note string) bool { return slices.Contains(elsewhere, note) })
		if followsPaper || t.Name == "table2" {
			diagnostics.Tables = append(diagnostics.Tables, t)
		}
	}
	diagnostics.Tables = append(diagnostics.Tables, withRows(r.readings(), r.induction(), r.optimality())...)
	for _, f := range figures {
		switch {
		case f.Name == "figure7", f.Name == "figure8", f.Name == "figure4" && hasPanels && !followsPaper:
			results.Figures = append(results.Figures, f)
		case f.Name != "figure4" || followsPaper: // its curves are at the top of the page too
			f.Title = numbered("Figure", f.Name, f.Title)
			diagnostics.Figures = append(diagnostics.Figures, f)
		}
	}
	return results, diagnostics
}

// followsPaper reports whether a spec has values of the DRMC paper under [paper]. Quoted rows are of other papers.
func followsPaper(a *analysis.Analysis) bool {
	paper := a.Spec.Paper
	isOwn := func(m experiments.PaperMetrics) bool { return m.Source == "" }
	return paper.Statistics != nil || len(paper.Ranks) > 0 || slices.ContainsFunc(paper.Metrics, isOwn)
}

func newPageStudy(a *analysis.Analysis) pageStudy {
	withIntervals := func(marksBest bool, columns ...metrics.Metric) table.Table {
		layout := newMetricLayout([]*analysis.Analysis{a}, len(columns), columns)
		layout.marksBest = marksBest
		t := layout.all()
		t.Notes = append(t.Notes, doubtNotes(a, columns...)...)
		return t
	}
	headline := headline(a)
	others := slices.DeleteFunc(a.AllMetrics(), func(m metrics.Metric) bool {
		return slices.Contains(headline, m) || m.NeedsAnswers() && !anyHas(a, m)
	})
	data := SummarizeData(a.Study)
	s := pageStudy{
		Title:       analysis.Title(a.Spec),
		Leaders:     leadersOf(a),
		Verdicts:    a.Verdicts,
		Metrics:     withIntervals(true, headline...),
		MoreMetrics: withIntervals(false, others...),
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
		"So these do not compare a method marked † with one that scores every relation."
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
