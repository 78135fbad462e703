package scaffold

import (
	"errors"
	"fmt"

	"repro/internal/job"
)

// fit sizes the grid to the data, for a first run of a minute or two. It looks at no test label.
func (d *draft) fit(data *job.Data) error {
	const (
		manyFeatures = 10_000
		manyBags     = 30_000
		fewPositives = 25
		fewMentions  = 10_000
	)
	positives := data.Train.Bags - data.Train.Negatives
	if positives < 4 {
		return errors.New("fewer than 4 training bags have a relation, which is too few to learn from")
	}
	for _, d.Theta = range []int{1, 2, 3, 5, 10} {
		if d.Features = data.Survey.At(d.Theta).Features; d.Features <= manyFeatures {
			break
		}
	}
	if data.Train.Bags > manyBags {
		d.Rank = "50"
	}
	if positives < fewPositives { // a fold could lack every relation
		d.Rank = fmt.Sprint(max(2, positives/2))
		return nil
	}
	d.Models, d.Slower = append(d.Models, "mintz", "multir"), []string{"miml", "miml-at-least-one", "n", "f", "nf"}
	if data.Survey.HasPairs {
		d.Slower = append(d.Slower, "nfe")
	}
	if data.Train.Mentions <= fewMentions {
		d.Models, d.Slower = append(d.Models, d.Slower[:2]...), d.Slower[2:]
	}
	return nil
}
