package results

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/dataset"
	"repro/internal/files/delimited"
	"repro/internal/job"
)

// Trap is something in the data that can mislead.
type Trap struct {
	Name    string `json:"name"`
	Count   int    `json:"count"`
	Finding string `json:"finding"`
	// Serious traps are repeated as warnings.
	Serious bool `json:"serious"`
}

// Sets lists a study's data sets, which differ in their negative test bags.
func (s *Study) Sets() (sets []*job.Data) {
	for _, c := range s.Cells {
		if !slices.Contains(sets, c.Data) {
			sets = append(sets, c.Data)
		}
	}
	return sets
}

// Thetas lists the study's values of θ, ascending.
func (s *Study) Thetas() (thetas []int) {
	for _, c := range s.Cells {
		thetas = append(thetas, c.Theta)
	}
	slices.Sort(thetas)
	return slices.Compact(thetas)
}

// Traps lists every trap that is looked for, with a Count of 0 if the data is free of it.
func (s *Study) Traps() (traps []Trap) {
	for _, d := range s.Sets() {
		for _, t := range slices.Concat(s.splitTraps(d), s.rowTraps(d), s.emptyBags(d)) {
			if t.Serious = t.Serious && t.Count > 0; t.Count == 0 {
				t.Finding = "none"
			}
			if !slices.Contains(traps, t) {
				traps = append(traps, t)
			}
		}
	}
	return traps
}

func (s *Study) splitTraps(d *job.Data) (traps []Trap) {
	survey := d.Survey
	if survey.HasPairs && s.Spec.Dataset.Format != dataset.Synthetic { // whose entities are drawn apart from the features
		traps = append(traps, Trap{"Entity pairs in both splits", survey.SharedPairs,
			fmt.Sprintf("%s test bags, such as %q; a model can recall their relations", share(survey.SharedPairs, d.Test.Bags), survey.SharedPair), true})
	}
	unseen, unseenFacts := d.TestSet.Relations[d.Relations:], 0
	for _, relation := range slices.Concat(d.TestSet.Gold...) {
		if int(relation) >= d.Relations {
			unseenFacts++
		}
	}
	var rare []string
	for relation, bags := range survey.RelationBags {
		if bags < s.Spec.CV.Folds {
			rare = append(rare, d.TestSet.Relations[relation])
		}
	}
	negatives := func(split string, kept job.Split, dropped int, serious bool) Trap {
		fate := "kept"
		if dropped > 0 {
			fate = `dropped; dataset.negatives = "keep" keeps them`
		}
		return Trap{"NA bags in " + split, kept.Negatives + dropped, share(kept.Negatives+dropped, kept.Bags+dropped) + " bags, " + fate, serious}
	}
	return append(traps,
		Trap{"Relations seen only in test", len(unseen), fmt.Sprintf("%s, with %s test facts; no model can find those", someOf(unseen), share(unseenFacts, d.Test.Facts)), true},
		Trap{fmt.Sprintf("Relations with fewer bags than the %d folds", s.Spec.CV.Folds), len(rare), someOf(rare), false},
		negatives("training", d.Train, survey.DroppedTrain, false),
		// Dropping them raises every metric, as the errata shows, so it should be a choice.
		negatives("test", d.Test, survey.DroppedTest, survey.DroppedTest > 0 && !s.Spec.Dataset.NegativesStated),
	)
}

func (s *Study) rowTraps(d *job.Data) []Trap {
	flaw := func(name string, f dataset.Flaw, fate string, serious bool) Trap {
		if f.Rows == 0 {
			return Trap{Name: name}
		}
		return Trap{name, f.Rows, fmt.Sprintf("%d, the first at %s:%d; %s", f.Rows, s.Files[f.File].Path, f.Line, fate), serious}
	}
	flaws := d.Survey.Flaws
	switch format := s.Spec.Dataset.Format; {
	case format == dataset.USchema:
		return []Trap{flaw("Duplicate rows", flaws.Duplicates, "each counts once", false)}
	case !format.HasRows():
		return nil
	}
	traps := []Trap{
		flaw("Duplicate rows", flaws.Duplicates, "each counts as a mention", 20*flaws.Duplicates.Rows >= d.Train.Mentions+d.Test.Mentions),
		flaw("Rows whose sentence lacks an entity", flaws.Unlocated, "they keep only their words as features", true),
	}
	if alike := speltAlike(d.TestSet.Relations); alike != nil {
		traps = append(traps, Trap{"Relations spelt alike", len(alike), someOf(alike) + "; each counts as a relation of its own", true})
	}
	if flaws.Misplaced.Rows > 0 {
		traps = append(traps, flaw("Rows whose pos does not hold the entity's name", flaws.Misplaced, "pos counts, in characters or tokens", true))
	}
	return traps
}

// speltAlike lists the names that differ from an earlier one in case, width or punctuation alone.
func speltAlike(names []string) (alike []string) {
	first := make(map[string]string)
	for _, name := range names {
		key := delimited.Key(norm.NFKC.String(name))
		if other, ok := first[key]; ok {
			alike = append(alike, fmt.Sprintf("%q and %q", other, name))
		} else {
			first[key] = name
		}
	}
	return alike
}

func (s *Study) emptyBags(d *job.Data) (traps []Trap) {
	for _, theta := range s.Thetas() {
		kept := d.Survey.At(theta)
		train, test := d.Train.Bags-kept.TrainBags, d.Test.Bags-kept.TestBags
		traps = append(traps, Trap{
			fmt.Sprintf("Bags with no features at θ = %d", theta), train + test,
			fmt.Sprintf("%s in training, %s in test", share(train, d.Train.Bags), share(test, d.Test.Bags)), 5*train >= d.Train.Bags || 5*test >= d.Test.Bags,
		})
	}
	return traps
}

func share(part, whole int) string {
	return fmt.Sprintf("%d of %d (%.1f%%)", part, whole, 100*float64(part)/float64(max(1, whole)))
}

func someOf(names []string) string {
	const most = 3
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
