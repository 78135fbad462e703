package scaffold

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"repro/experiments"
	"repro/results"
)

// claim is the example in a first spec: that the ranked models beat the others which score every cell.
type claim struct {
	Text          string
	Cells, Others []string
}

// start gives the draft the grid that suits any data: the quick models that score every cell.
func (d *draft) start(models []experiments.Model) {
	d.Theta = 1
	d.Rank = `"cv"`
	var rankedLabels, otherLabels []string
	for _, m := range models {
		if !suitsAnyData(m) {
			continue
		}
		d.Models = append(d.Models, m.Name)
		if m.Ranked {
			d.Claim.Cells = append(d.Claim.Cells, m.Name)
			rankedLabels = append(rankedLabels, m.Label)
		} else if m.StarterTheta == 0 { // at a θ of its own, it would leave the claim a cell short
			d.Claim.Others = append(d.Claim.Others, m.Name)
			otherLabels = append(otherLabels, m.Label)
		}
	}
	d.Claim.Text = strings.Join(rankedLabels, " and ") + " beat " + strings.Join(otherLabels, " and ")
}

func suitsAnyData(m experiments.Model) bool {
	return m.StarterMentions == math.MaxInt && !m.WinnersOnly && !m.NeedsEntities
}

// fit sizes the grid to the data, for a first run of a minute or two. It looks at no test label.
// It returns a warning if the data is too small for any run.
func (d *draft) fit(data *results.Data, models []experiments.Model) (warning string) {
	const (
		manyFeatures    = 10_000
		manyBags        = 30_000
		fewPositives    = 25
		fewestPositives = 4
	)
	positives := data.Train.Bags - data.Train.Negatives
	if positives < fewestPositives {
		warning = fmt.Sprintf("Warning: fewer than %d training bags have a relation, which is too few to learn from. "+
			"`repro data %s` still gives the counts.\n", fewestPositives, d.File)
	}
	for _, theta := range []int{1, 2, 3, 5, 10} {
		d.Theta = theta
		d.Features = data.Survey.At(theta).Features
		if d.Features <= manyFeatures {
			break
		}
	}
	for _, m := range models {
		if m.StarterTheta > 0 && m.StarterTheta < d.Theta {
			d.AtLowTheta = append(d.AtLowTheta, include{Model: m.Name, Theta: m.StarterTheta})
		}
	}
	if data.Train.Bags > manyBags && !d.HasDev { // the folds would take long
		d.Rank = "50"
	}
	if positives < fewPositives { // a fold could lack every relation
		if !d.HasDev {
			d.Rank = fmt.Sprint(max(2, positives/2))
		}
		return warning
	}
	for _, m := range models {
		switch {
		case slices.Contains(d.Models, m.Name), m.NeedsEntities && !data.Survey.HasPairs:
		case m.StarterMentions > 0 && data.Train.Mentions <= m.StarterMentions:
			d.Models = append(d.Models, m.Name)
		default:
			d.Slower = append(d.Slower, m.Name)
		}
	}
	return warning
}
