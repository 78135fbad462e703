package reports

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"repro/internal/job"
	"repro/internal/job/predictions"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// studyFiles are the files that scripts read.
func studyFiles(study *results.Study, parts []*analysis.Analysis) []file {
	all := study.Metrics()
	all.Cells = all.Cells[:0]
	var groups []analysis.Group
	for _, a := range parts {
		all.Cells, groups = append(all.Cells, metricsWithIntervals(a).Cells...), append(groups, a.Groups...)
	}
	files, written := []file{jsonFile("metrics.json", all)}, make(map[string]bool)
	for _, g := range groups {
		testSet := g.Cells[0].Data.TestSet
		if !written[testSet.Fingerprint] {
			files = append(files, file{predictions.TestSetPath(testSet.Fingerprint), func() ([]byte, error) { return json.Marshal(testSet) }})
		}
		written[testSet.Fingerprint] = true
		for _, c := range g.Cells {
			files = append(files, ready(predictions.Path(c.ID), func() []byte { return predictions.Encode(c.Fit.Outputs, testSet, c.Model.Logits) }))
			if c.Model.Ranked {
				files = append(files, ready("paths/"+c.ID+".tsv", func() []byte { return pathTSV(c.Fit.Steps) }))
			}
		}
	}
	return files
}

func metricsWithIntervals(a *analysis.Analysis) results.Metrics {
	all := a.Metrics()
	finished := slices.DeleteFunc(slices.Clone(a.Cells), func(c *results.Cell) bool { return c.Fit == nil })
	for i, c := range finished {
		for _, m := range metrics.All() {
			if e, ok := a.Metric(c, m); ok {
				all.Cells[i].Low.Set(m, e.Low)
				all.Cells[i].High.Set(m, e.High)
			}
		}
	}
	return all
}

func pathTSV(steps []job.Step) []byte {
	columns := []metrics.Metric{metrics.AP, metrics.P100, metrics.P200, metrics.P500, metrics.MaxF1, metrics.MeanF1, metrics.MeanF1Gold}
	out := []byte("step\trank\testimate\tmu")
	for _, m := range columns {
		out = append(out, "\t"+m.String()...)
	}
	for _, s := range steps {
		out = fmt.Appendf(out, "\n%d\t%d\t%d\t%v", s.Number, s.Rank, map[bool]int{true: 1}[s.Estimate], s.Mu)
		for _, m := range columns {
			out = append(out, '\t')
			if value, ok := s.Metrics.Get(m); ok {
				out = strconv.AppendFloat(out, value, 'g', -1, 64)
			}
		}
	}
	return append(out, '\n')
}
