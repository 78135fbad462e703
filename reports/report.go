// Package reports writes tables, figures and the page, from stored results only.
package reports

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"repro/dataset"
	"repro/internal/text/naming"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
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

// Print writes the comparison and the verdicts for a terminal.
func (r *Report) Print(w io.Writer) error {
	_, err := io.WriteString(w, r.summary(fontWarnings(r.figures())))
	return err
}

// summary is the text for a terminal. It ends with the given warnings.
func (r *Report) summary(warnings []string) string {
	comparison := r.comparison(true)
	text := comparison.Text() + r.judgedText() + r.verdicts()
	if slices.ContainsFunc(r.studies, judgesMeans) && !slices.Contains(comparison.Notes, howSeedsCount) {
		text += howSeedsCount + "\n"
	}
	if lines := append(origins(r.whole), warnings...); len(lines) > 0 {
		text += "\n"
		for _, line := range lines {
			text += table.OneLine(line) + "\n"
		}
	}
	return text
}

func (r *Report) verdicts() (text string) {
	for _, a := range r.studies {
		if len(a.Verdicts) > 0 {
			text += "\nClaims on " + table.OneLine(analysis.Title(a.Spec)) + "\n"
		}
		for _, v := range a.Verdicts {
			text += fmt.Sprintf("%-9s  %s (%s)\n", v.Outcome, table.OneLine(v.Text), v.Tally())
			text += undecidedLine(v)
			for _, remark := range v.Remarks {
				text += fmt.Sprintf("%9s  %s\n", "", table.OneLine(remark))
			}
		}
	}
	return text
}

// undecidedLine says why a claim is undecided, by its first untested part
// or else by its first undecided one. It is empty for any other claim.
func undecidedLine(v analysis.Verdict) string {
	if v.Outcome != analysis.Undecided {
		return ""
	}
	untested := slices.DeleteFunc(slices.Clone(v.Evidence), func(e analysis.Evidence) bool { return !e.Untested })
	if len(untested) == 0 {
		e := v.Evidence[slices.IndexFunc(v.Evidence, func(e analysis.Evidence) bool { return e.Outcome == v.Outcome })]
		return fmt.Sprintf("%9s  Not decided: %s\n", "", table.OneLine(e.Subject+": "+e.Finding))
	}
	example := table.OneLine(untested[0].Subject + ": " + untested[0].Finding)
	if len(untested) == 1 {
		return fmt.Sprintf("%9s  Not tested: %s\n", "", example)
	}
	return fmt.Sprintf("%9s  %d parts were not tested, such as %s\n", "", len(untested), example)
}

// origins says, of each past run or bundle, which version made it and what it did not record.
func origins(studies []*results.Study) []string {
	return naming.Gather(studies, func(study *results.Study) (name string, lines []string) {
		if study.Origin != nil {
			lines = append([]string{study.Origin.String()}, study.Origin.Gaps...)
		}
		return study.Spec.Name, lines
	})
}

// notes has what a reader must know of the data of some studies.
func notes(studies ...*analysis.Analysis) []string { return notesWith(metrics.AP, studies...) }

// notesWith is notes for a table that shows the intervals of some metric.
func notesWith(m metrics.Metric, studies ...*analysis.Analysis) []string {
	return ofEachDataSet(studies, func(a *analysis.Analysis) []string {
		return append(syntheticNotes(a), dataNotes(a, m)...)
	})
}

// dataNotes has the spec's own notes, and those on how the study is scored and on the intervals of some metrics.
func dataNotes(a *analysis.Analysis, columns ...metrics.Metric) []string {
	return slices.Concat(a.Spec.Notes, judgedNotes(a), doubtNotes(a, columns...))
}

// ofEachDataSet lists the notes of some studies. If there are several studies, each note names its own.
func ofEachDataSet(studies []*analysis.Analysis, notesOf func(*analysis.Analysis) []string) []string {
	return naming.Gather(studies, func(a *analysis.Analysis) (string, []string) {
		return analysis.Title(a.Spec), notesOf(a)
	})
}

// sharingNotes joins a list of notes for each of some studies, where room is short.
// A note that all of them have stands once, and any other names its study.
func sharingNotes(studies []*analysis.Analysis, lists [][]string) (notes []string) {
	for i, list := range lists {
		for _, note := range list {
			if slices.ContainsFunc(lists, func(other []string) bool { return !slices.Contains(other, note) }) {
				note = analysis.Title(studies[i].Spec) + ": " + note
			}
			notes = addNew(notes, note)
		}
	}
	return notes
}

func syntheticNotes(a *analysis.Analysis) []string {
	if a.Spec.Dataset.Format == dataset.Synthetic {
		return []string{"The data is synthetic, so these numbers say nothing about real text."}
	}
	return nil
}

// fontWarnings says which letters of some figures cannot be drawn, if there are any.
func fontWarnings(figures []exhibit[figure.Figure]) []string {
	for _, f := range figures {
		if letters := f.content.Undrawable(); len(letters) > 0 {
			return []string{fmt.Sprintf("No font that repro can read has the letter %c, so the files in figures show a box "+
				"for it. Install one, such as Noto Sans CJK (Debian's fonts-noto-cjk), and write the report again.", letters[0])}
		}
	}
	return nil
}

// doubtNotes explains each of the reasons for which a row has no interval in one of some metrics.
func doubtNotes(a *analysis.Analysis, columns ...metrics.Metric) (notes []string) {
	for _, c := range analysis.Finished(a.Rows) {
		for _, m := range columns {
			if e, ok := a.Metric(c, m); ok && e.Doubt != "" && analysis.Telling(c, m) {
				notes = append(notes, fmt.Sprintf("No interval (%s): %s", e.Doubt, e.Doubt.Explanation()))
			}
		}
	}
	slices.Sort(notes)
	return slices.Compact(notes)
}
