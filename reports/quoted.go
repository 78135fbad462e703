package reports

import (
	"fmt"
	"slices"
	"strings"

	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
)

// addQuoted adds a section of a study's published values that name their source, as far
// as they are in the columns. It returns the notes that those rows need.
func addQuoted(t *table.Table, a *analysis.Analysis, columns []metrics.Metric) (notes []string) {
	var sources []string
	labels := make(map[string][]string)
	for _, published := range a.Spec.Paper.Metrics {
		row := []string{published.Label + " (quoted)"}
		shown := false
		for _, m := range columns {
			text := absent
			if value, ok := published.Values.Get(m); ok {
				text = fmt.Sprintf("%.3f", value)
				shown = true
			}
			row = append(row, text)
		}
		if published.Source == "" || !shown {
			continue
		}
		if sources == nil {
			t.Begin(analysis.Title(a.Spec) + ", published")
		}
		t.Add(padded(row, len(t.Header))...)
		if !slices.Contains(sources, published.Source) {
			sources = append(sources, published.Source)
		}
		labels[published.Source] = append(labels[published.Source], published.Label)
	}
	for _, source := range sources {
		notes = append(notes, fmt.Sprintf("The quoted values of %s are from %s.",
			strings.Join(labels[source], "; "), source))
	}
	return notes
}
