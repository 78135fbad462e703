package reports

import (
	"encoding/json"
	"fmt"
	"strconv"

	"repro/internal/job/predictions"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// studyFiles are the files that scripts read: metrics.json, and the test sets, predictions and paths of the cells.
func studyFiles(study *results.Study, parts []*analysis.Analysis) []file {
	var groups []analysis.Group
	for _, a := range parts {
		groups = append(groups, a.CellGroups...)
	}
	files := []file{metricsJSON(study, parts)}
	written := make(map[string]bool)
	for _, g := range groups {
		testSet := g.Cells[0].Data.TestSet
		if !written[testSet.Fingerprint] {
			written[testSet.Fingerprint] = true
			files = append(files, file{
				name:   predictions.TestSetPath(testSet.Fingerprint),
				render: func() ([]byte, error) { return json.Marshal(testSet) },
			})
		}
		for _, c := range g.Cells {
			files = append(files, plainFile(predictions.Path(c.ID), func() []byte { return predictionsTSV(c, testSet) }))
			if c.Model.Ranked {
				files = append(files, plainFile("paths/"+c.ID+".tsv", func() []byte { return pathTSV(c.Fit.Steps) }))
			}
		}
	}
	return files
}

func metricsJSON(study *results.Study, parts []*analysis.Analysis) file {
	all := metricsFile{Metrics: study.Metrics(), Cells: []cellWithIntervals{}}
	for _, a := range parts {
		all.Cells = append(all.Cells, cellsWithIntervals(a)...)
		all.Groups = append(all.Groups, groupsWithIntervals(a)...)
	}
	return jsonFile("metrics.json", all)
}

// predictionsTSV has the scores for NA too, where those decide the answers.
func predictionsTSV(c *results.Cell, testSet results.TestSet) []byte {
	out := predictions.Encode(c.Fit.Outputs, testSet, c.Model.Logits)
	if c.Scoring().BySentence || c.Fit.Answers {
		out = predictions.AppendNA(out, c.Fit.NA, testSet)
	}
	return out
}

// metricsFile is metrics.json. Its Cells and Groups take the place of those of the Metrics.
type metricsFile struct {
	results.Metrics
	Cells  []cellWithIntervals  `json:"cells"`
	Groups []groupWithIntervals `json:"groups,omitempty"`
}

type cellWithIntervals struct {
	results.CellMetrics
	// Doubts has the metrics whose Low and High are not to be trusted, each with the reason.
	Doubts map[metrics.Metric]metrics.Doubt `json:"doubts,omitempty"`
}

// groupWithIntervals has the intervals of the means, which cover both the test bags and the seeds.
type groupWithIntervals struct {
	results.GroupMetrics
	Low    metrics.Summary                  `json:"low"`
	High   metrics.Summary                  `json:"high"`
	Doubts map[metrics.Metric]metrics.Doubt `json:"doubts,omitempty"`
}

func cellsWithIntervals(a *analysis.Analysis) (cells []cellWithIntervals) {
	plain := a.Metrics().Cells // it lists just the finished cells, in their order
	for i, c := range analysis.Finished(a.Cells) {
		cell := cellWithIntervals{CellMetrics: plain[i]}
		cell.Low, cell.High, cell.Doubts = intervalsOf(a, c)
		cells = append(cells, cell)
	}
	return cells
}

func groupsWithIntervals(a *analysis.Analysis) (groups []groupWithIntervals) {
	for _, row := range analysis.Finished(a.Rows) {
		if row.Seed != nil {
			group := groupWithIntervals{GroupMetrics: results.MetricsOfGroup(a.Members(row))}
			group.Low, group.High, group.Doubts = intervalsOf(a, row)
			groups = append(groups, group)
		}
	}
	return groups
}

// intervalsOf returns those of all the metrics of a finished cell or row.
func intervalsOf(
	a *analysis.Analysis, c *results.Cell,
) (low, high metrics.Summary, doubts map[metrics.Metric]metrics.Doubt) {
	doubts = make(map[metrics.Metric]metrics.Doubt)
	for _, m := range a.AllMetrics() {
		e, ok := a.Metric(c, m)
		if !ok {
			continue
		}
		low.Set(m, e.Low)
		high.Set(m, e.High)
		if e.Doubt != "" {
			doubts[m] = e.Doubt
		}
	}
	return low, high, doubts
}

// pathTSV has a row for each step. The field of a metric that a step lacks is empty.
func pathTSV(steps []results.Step) []byte {
	columns := []metrics.Metric{
		metrics.AP, metrics.P100, metrics.P200, metrics.P500, metrics.MaxF1, metrics.MeanF1, metrics.MeanF1Gold,
	}
	out := []byte("step\trank\testimate\tmu")
	for _, m := range columns {
		out = append(out, "\t"+m.String()...)
	}
	for _, s := range steps {
		out = fmt.Appendf(out, "\n%d\t%d\t%s\t%v", s.Number, s.Rank, zeroOrOne(s.Estimate), s.Mu)
		for _, m := range columns {
			out = append(out, '\t')
			if value, ok := s.Metrics.Get(m); ok {
				out = strconv.AppendFloat(out, value, 'g', -1, 64)
			}
		}
	}
	return append(out, '\n')
}
