package job

import (
	"maps"
	"math"
	"slices"

	"repro/dataset"
)

// Survey has the counts from which a data set's traps are told.
type Survey struct {
	Flaws dataset.Flaws `json:"flaws"`
	// DroppedTrain and DroppedTest count the negative bags that were left out.
	DroppedTrain int `json:"dropped_train"`
	DroppedTest  int `json:"dropped_test"`
	// HasPairs says whether bags name their entities. If so, SharedPairs
	// counts the test bags whose pair is in training too, such as SharedPair.
	HasPairs    bool   `json:"has_pairs"`
	SharedPairs int    `json:"shared_pairs"`
	SharedPair  string `json:"shared_pair,omitempty"`
	// Dev is nil if the data has no such split.
	Dev *DevSurvey `json:"dev,omitempty"`
	// RelationBags counts the training bags of each learnable relation.
	RelationBags []int `json:"relation_bags"`
	// Lasting counts the features, and the bags that have any, by the highest θ that keeps them.
	Lasting []Kept `json:"lasting"`
}

// DevSurvey has the counts for the traps of a dev split.
type DevSurvey struct {
	// Dropped counts its negative bags that were left out.
	Dropped int `json:"dropped"`
	// InTraining counts its bags whose pair is in training too, and InTest the test bags whose pair it has.
	InTraining Shared `json:"in_training"`
	InTest     Shared `json:"in_test"`
	// LikeTest counts its bags that have just the mentions of a test bag. That needs no entities.
	LikeTest int `json:"like_test"`
	// Unseen names its relations that training lacks, and UnseenFacts counts their facts.
	Unseen      []string `json:"unseen,omitempty"`
	UnseenFacts int      `json:"unseen_facts"`
}

// Shared counts the bags of one split whose pair is in another, such as Example.
type Shared struct {
	Bags    int    `json:"bags"`
	Example string `json:"example,omitempty"`
}

// Kept counts features, and bags that have one of them.
type Kept struct {
	Theta     int `json:"theta"`
	Features  int `json:"features"`
	TrainBags int `json:"train_bags"`
	TestBags  int `json:"test_bags"`
	DevBags   int `json:"dev_bags,omitempty"`
}

// At returns what the θ filter keeps.
func (s Survey) At(theta int) Kept {
	sum := Kept{Theta: theta}
	for _, k := range s.Lasting {
		if k.Theta >= theta {
			sum.Features += k.Features
			sum.TrainBags += k.TrainBags
			sum.TestBags += k.TestBags
			sum.DevBags += k.DevBags
		}
	}
	return sum
}

func survey(all, c *dataset.Corpus) Survey {
	s := Survey{
		Flaws: c.Flaws, DroppedTrain: len(all.Train) - len(c.Train), DroppedTest: len(all.Test) - len(c.Test),
		RelationBags: make([]int, c.Learnable), Lasting: lasting(c),
	}
	for _, e := range c.Train {
		for _, label := range e.Labels {
			s.RelationBags[label]++
		}
		s.HasPairs = s.HasPairs || e.Head != ""
	}
	inTraining := pairsOf(c.Train)
	shared := inTraining.among(c.Test)
	s.SharedPairs, s.SharedPair = shared.Bags, shared.Example
	if len(all.Dev) > 0 {
		s.Dev = surveyDev(all, c, inTraining)
	}
	return s
}

func surveyDev(all, c *dataset.Corpus, inTraining pairs) *DevSurvey {
	s := &DevSurvey{
		Dropped:    len(all.Dev) - len(c.Dev),
		InTraining: inTraining.among(c.Dev),
		InTest:     pairsOf(c.Dev).among(c.Test),
		Unseen:     c.DevRelations[c.Learnable:],
	}
	inTest := make(map[uint64]bool)
	for _, e := range c.Test {
		inTest[contentOf(e.Bag, c.Features)] = true
	}
	for _, e := range c.Dev {
		if inTest[contentOf(e.Bag, c.Features)] {
			s.LikeTest++
		}
	}
	for _, label := range slices.Concat(dataset.Labels(c.Dev)...) {
		if int(label) >= c.Learnable {
			s.UnseenFacts++
		}
	}
	return s
}

// lasting counts each feature under the highest θ that keeps it, and each bag under the
// highest θ that leaves it a feature. What a θ keeps is then a sum over the list from θ on.
func lasting(c *dataset.Corpus) (list []Kept) {
	byTheta := make(map[int]*Kept)
	at := func(theta int) *Kept {
		if byTheta[theta] == nil {
			byTheta[theta] = &Kept{Theta: theta}
		}
		return byTheta[theta]
	}
	highest := make([]int, len(c.Features))
	for feature, count := range c.FeatureCounts() {
		highest[feature] = int(min(count, math.MaxInt32))
		if c.Fixed { // θ = 1 keeps every column of a ready-made matrix
			highest[feature] = max(1, highest[feature])
		}
		at(highest[feature]).Features++
	}
	last := func(e dataset.Example) (theta int) {
		for _, mention := range e.Mentions {
			for _, o := range mention {
				theta = max(theta, highest[o.Feature])
			}
		}
		return theta
	}
	for _, e := range c.Train {
		at(last(e)).TrainBags++
	}
	for _, e := range c.Test {
		at(last(e)).TestBags++
	}
	for _, e := range c.Dev {
		at(last(e)).DevBags++
	}
	for _, theta := range slices.Sorted(maps.Keys(byTheta)) {
		list = append(list, *byTheta[theta])
	}
	return list
}
