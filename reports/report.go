// Package reports writes tables, figures and the page, from stored results only.
//
// To read its code, start at write.go, which lists the files of a report, and at exhibits.go, which lists its
// tables and figures. The files whose names start with "page" make report.html.
package reports

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"repro/reports/internal/analysis"
	"repro/results"
)

// Report is one study or several, analysed.
type Report struct {
	// whole has the studies as they were given.
	whole []*results.Study
	// studies has an analysis for each part of each of them.
	studies []*analysis.Analysis
	workers int
}

// New bootstraps the studies and judges their claims, on the given number of
// workers or, for 0, on all cores. It refuses to compare across test sets.
func New(ctx context.Context, workers int, studies ...*results.Study) (*Report, error) {
	r := &Report{workers: workers}
	if workers <= 0 {
		r.workers = runtime.GOMAXPROCS(0)
	}
	for _, study := range studies {
		// Each spec gets a folder of its name, and some file systems ignore case.
		sameName := func(s *results.Study) bool { return strings.EqualFold(s.Spec.Name, study.Spec.Name) }
		if slices.ContainsFunc(r.whole, sameName) {
			return nil, fmt.Errorf("two specs of one report are both named %q", study.Spec.Name)
		}
		r.whole = append(r.whole, study)
		for _, part := range study.Studies() {
			a, err := analysis.New(ctx, part, r.workers)
			if err != nil {
				return nil, err
			}
			r.studies = append(r.studies, a)
		}
	}
	return r, nil
}
