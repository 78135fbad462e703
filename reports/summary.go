package reports

import (
	"fmt"
	"io"
	"slices"

	"repro/internal/text/naming"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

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
