package results

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/internal/protocol"
	"repro/metrics"
)

// Some metrics depend on the spec, by its threshold or by the N of its P@N. Those are computed from the
// stored outputs whenever a study is put together, so that asking for one never trains a model again.

type scored struct {
	scoring metrics.Scoring
	summary metrics.Summary
}

func (c *Cell) score(spec *experiments.Spec) {
	if c.Fit == nil {
		return
	}
	scoring := protocol.Scoring(spec, c.Data.TestSet, c.Fit.NA, c.Threshold.OfOutputs())
	c.scored = &scored{scoring: scoring, summary: scoring.Complete(c.Fit.Metrics, c.Fit.Outputs, c.Data.TestSet.Gold)}
}

// Metrics returns all those of a finished cell. Fit.Metrics has only those that no setting of the spec bears on.
func (c *Cell) Metrics() metrics.Summary {
	if c.scored == nil {
		return c.Fit.Metrics
	}
	return c.scored.summary
}

// Scoring returns what turns a finished cell's outputs into its Metrics.
func (c *Cell) Scoring() metrics.Scoring {
	if c.scored == nil {
		return metrics.Scoring{}
	}
	return c.scored.scoring
}

// scoringWarnings tell of metrics that the spec asks for in vain.
func (s *Study) scoringWarnings() (warnings []string) {
	add := func(format string, args ...any) {
		if warning := fmt.Sprintf(format, args...); !slices.Contains(warnings, warning) {
			warnings = append(warnings, warning)
		}
	}
	asked := s.Spec.Asked()
	criterion := s.Spec.CV.Criterion.Metric()
	for _, c := range s.Cells {
		if c.Choice != nil && c.Choice.Blind || c.CV != nil && lacksCriterion(c.CV.Folds, criterion) {
			add("%s: its trials have no %s, so their choice means nothing; set another cv.criterion",
				c.GroupID(), criterion)
		}
		if c.scored == nil {
			continue
		}
		_, hasAnswers := c.Metrics().Get(metrics.MicroF1)
		_, hasDirections := c.Metrics().Get(metrics.SemEvalF1)
		if i := slices.IndexFunc(asked, metrics.Metric.NeedsAnswers); i >= 0 && !hasAnswers {
			add("%s has no %s, because its scores are no probabilities and it has no threshold; "+
				"state one as report.thresholds.%[1]s", c.Model.Name, asked[i])
		}
		if slices.Contains(asked, metrics.SemEvalF1) && hasAnswers && !hasDirections {
			add("there is no %s, because some relations are not named like R(e1,e2) or R(e2,e1)", metrics.SemEvalF1)
		}
	}
	return warnings
}

func lacksCriterion(trials []*Result, criterion metrics.Metric) bool {
	return slices.ContainsFunc(trials, func(trial *Result) bool {
		_, has := trial.Steps[trial.Best].Metrics.Get(criterion)
		return !has
	})
}
