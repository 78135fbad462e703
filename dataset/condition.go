package dataset

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Condition makes the training split poorer. The zero value leaves it whole.
type Condition struct {
	// TrainShare is the share of the training bags that stay, or 0 for all.
	TrainShare float64 `json:"train_share,omitempty"`
	// LabelsRemoved is the chance that a training fact is hidden. A bag that loses all stays, as a negative one.
	LabelsRemoved float64 `json:"labels_removed,omitempty"`
}

// Under returns the corpus under a condition. With one seed, a poorer split is part of a richer one.
func (c *Corpus) Under(condition Condition, seed int64) *Corpus {
	poorer := *c
	if condition.LabelsRemoved > 0 {
		rng := rand.New(rand.NewPCG(uint64(seed), removalStream))
		isHidden := func(int32) bool { return rng.Float64() < condition.LabelsRemoved }
		poorer.Train = slices.Clone(c.Train)
		for i, e := range poorer.Train {
			poorer.Train[i].Labels = slices.DeleteFunc(slices.Clone(e.Labels), isHidden)
		}
	}
	if condition.TrainShare > 0 {
		kept := int(math.Ceil(condition.TrainShare * float64(len(c.Train))))
		poorer.Train, _ = split(poorer.Train, seed, shareStream, func(place int) bool { return place >= kept })
	}
	return &poorer
}
