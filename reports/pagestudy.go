package reports

import (
	"fmt"
	"slices"
	"strconv"

	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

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

// relationTable has the relations by falling number of facts. All cells list the same ones in the same order.
func relationTable(a *analysis.Analysis, title string, cells []*results.Cell) table.Table {
	t := table.Table{Caption: title, Header: []string{"Relation", "Facts"}, Words: 1}
	seeds := newSeedKey(a)
	for _, c := range cells {
		t.Header = append(t.Header, marked(c)+seeds.mark(a, c))
	}
	t.Notes = append(winnersNotes(cells), seeds.notes()...)
	relations := cells[0].Fit.Relations
	order := make([]int, len(relations))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return relations[j].Facts - relations[i].Facts })
	for _, i := range order {
		row := []string{cells[0].Data.TestSet.Relations[relations[i].Relation], strconv.Itoa(relations[i].Facts)}
		for _, c := range cells {
			aps := ofRuns(a, c, func(run *results.Cell) float64 { return run.Fit.Relations[i].AP })
			row = append(row, meanText("%.3f", aps))
		}
		t.Add(row...)
	}
	return t
}
