package reports

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// PrintScores is Print for a few cells. Each metric has its interval, and each pair of cells its differences.
func (r *Report) PrintScores(w io.Writer) error {
	var texts []string
	for _, a := range r.studies {
		for _, g := range a.Groups {
			shown := scoreMetrics(a, g.Cells)
			for _, t := range withRows(scoreTable(a, g, shown), scoreDifferences(a, g.Cells, shown)) {
				texts = append(texts, t.Text())
			}
		}
	}
	_, err := io.WriteString(w, strings.Join(texts, "\n")+r.judgedText()+r.verdicts())
	return err
}

// PrintMetrics writes the metrics.json of each study.
func (r *Report) PrintMetrics(w io.Writer) error {
	for _, study := range r.whole {
		text, err := metricsJSON(study, r.partsOf(study)).render()
		if err != nil {
			return err
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
	}
	return nil
}

// scoreMetrics are those that the spec names, or else the usual ones that say something about one of the cells.
func scoreMetrics(a *analysis.Analysis, cells []*results.Cell) []metrics.Metric {
	if a.Spec.Metrics != nil {
		return a.Spec.Metrics
	}
	usual := []metrics.Metric{
		metrics.AP, metrics.AUC, metrics.P100, metrics.P200, metrics.P300, metrics.MaxF1,
		metrics.MicroF1, metrics.MacroF1, metrics.SemEvalF1, metrics.Accuracy,
	}
	if a.Spec.Dataset.Judgements != nil {
		usual = append(usual, metrics.MAP, metrics.WeightedMAP)
	}
	return slices.DeleteFunc(usual, func(m metrics.Metric) bool {
		return !slices.ContainsFunc(cells, func(c *results.Cell) bool { return shows(a, c, m) })
	})
}

func shows(a *analysis.Analysis, c *results.Cell, m metrics.Metric) bool {
	_, isShown := a.Shown(c, m)
	return isShown
}

// scoreTable has a row for each metric, since with their intervals those are too wide to stand side by side.
func scoreTable(a *analysis.Analysis, g analysis.Group, shown []metrics.Metric) table.Table {
	t := table.Table{Header: []string{"Metric"}, Words: 1}
	for _, c := range g.Cells {
		t.Header = append(t.Header, marked(c))
	}
	test := g.Cells[0].Data.Test
	t.Begin(fmt.Sprintf("%s: %d bags, %d of them NA, with %d facts", g.Title, test.Bags, test.Negatives, test.Facts))
	for _, m := range shown {
		row := []string{m.Label()}
		for _, c := range g.Cells {
			text := absent
			if shows(a, c, m) {
				e, _ := a.Metric(c, m)
				text = e.Format("%.3f")
			}
			row = append(row, text)
		}
		t.Add(row...)
		for _, best := range a.Best(g.Cells, m) {
			t.Mark(1+slices.Index(g.Cells, best), table.Best)
		}
	}
	brackets := fmt.Sprintf("Brackets hold the 95%% intervals, from %d draws of the test bags.", a.Spec.Report.Resamples)
	if len(g.Cells) > 1 {
		brackets += " " + bestNote
	}
	t.Notes = slices.Concat([]string{brackets},
		answerNotes(a, g.Cells), winnersNotes(g.Cells), untellingNotes(g.Cells, shown),
		dataNotes(a, shown...))
	return t
}

// answerNotes says which of the cells' scores count as answers. Cells for which that is the same share a note.
func answerNotes(a *analysis.Analysis, cells []*results.Cell) (notes []string) {
	var rules []string
	names := make(map[string][]string)
	for _, c := range cells {
		var rule string
		switch _, hasAnswers := a.Metric(c, metrics.MicroF1); {
		case c.Fit.Answers:
			continue
		case c.Threshold != nil:
			rule = fmt.Sprintf("an answer needs a score of at least %g (%s).", c.Threshold.Value, c.Threshold.Source)
		case hasAnswers:
			rule = "an answer must beat the score for NA."
		default:
			rule = "the scores are no probabilities, so micro and macro F1 need a report.threshold."
		}
		if names[rule] == nil {
			rules = append(rules, rule)
		}
		names[rule] = append(names[rule], analysis.Label(c))
	}
	for _, rule := range rules {
		notes = append(notes, strings.Join(names[rule], ", ")+": "+rule)
	}
	return notes
}

// scoreDifferences has a section for each pair of cells that the analysis has compared.
func scoreDifferences(a *analysis.Analysis, cells []*results.Cell, shown []metrics.Metric) table.Table {
	t := table.Table{
		Header: []string{"Metric", "Difference"},
		Words:  2,
		Notes:  []string{"Differences are on paired draws. Each p-value is Holm-corrected over the pairs, for its metric."},
	}
	for i, x := range cells {
		for _, y := range cells[i+1:] {
			section := table.Section{Title: marked(x) + " minus " + marked(y)}
			for _, m := range shown {
				d, compared := a.Between(x, y, experiments.Quantity(m.String()))
				if compared && shows(a, x, m) && shows(a, y, m) {
					section.Rows = append(section.Rows, []string{m.Label(), d.Finding()})
				}
			}
			if section.Rows != nil {
				t.Sections = append(t.Sections, section)
			}
		}
	}
	return t
}
