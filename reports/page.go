package reports

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"slices"

	"repro/internal/text/failure"
	"repro/internal/text/naming"
	"repro/metrics"
	"repro/reports/internal/analysis"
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
	Results, Diagnostics          gallery
	Style                         template.CSS
	Script                        template.JS
	HasVerdict, HasTheta, HasRank bool
	// HowSeedsCount is empty unless a study with claims has a mean over seeds.
	HowSeedsCount string
}

func (r *Report) page(all exhibits, inspections []*inspection) ([]byte, error) {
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
	data.Results = r.gallery(all, inResults)
	data.Diagnostics = r.gallery(all, inDiagnostics)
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
