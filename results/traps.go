package results

import (
	"fmt"
	"slices"
	"strings"

	"repro/dataset"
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
func (s *Study) Sets() (sets []*Data) {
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

// Two traps are serious only if they are common: in at least one of so many mentions, or of so many bags of a split.
const (
	mentionsPerDuplicate = 20
	bagsPerEmptyBag      = 5
)

// Traps lists the usual traps, with a Count of 0 if the data is free of one, and the rarer ones that the data has.
func (s *Study) Traps() (traps []Trap) {
	for _, d := range s.Sets() {
		for _, t := range slices.Concat(s.splitTraps(d), devTraps(d), s.rowTraps(d), s.judgementTraps(d), s.emptyBags(d)) {
			if t.Count == 0 {
				t.Finding = "none"
				t.Serious = false
			}
			if !slices.Contains(traps, t) { // the data sets have most of their traps in common
				traps = append(traps, t)
			}
		}
	}
	return traps
}

// splitTraps are those in how bags and relations fall into the two splits.
func (s *Study) splitTraps(d *Data) (traps []Trap) {
	if d.TestOnly() {
		return s.testOnlyTraps(d)
	}
	survey := d.Survey
	// Synthetic entities are drawn apart from the features, so a shared pair gives nothing away.
	if survey.HasPairs && s.Spec.Dataset.Format != dataset.Synthetic {
		traps = append(traps, Trap{
			Name:  "Entity pairs in both splits",
			Count: survey.SharedPairs,
			Finding: fmt.Sprintf("%s test bags, such as %q; a model can recall their relations",
				share(survey.SharedPairs, d.Test.Bags), survey.SharedPair),
			Serious: true,
		})
	}
	inTraining := negativeBags("training", d.Train, survey.DroppedTrain)
	inTest := negativeBags("test", d.Test, survey.DroppedTest)
	// Dropping NA test bags raises every metric, as the errata shows, so it should be a choice.
	inTest.Serious = survey.DroppedTest > 0 && !s.Spec.Dataset.NegativesStated
	traps = append(traps, unseenRelations(d))
	if survey.Dev == nil { // otherwise there are no folds
		traps = append(traps, rareRelations(d, s.Spec.CV.Folds))
	}
	traps = append(traps, inTraining, inTest)
	if trap := certainRelations(d); trap.Count > 0 {
		traps = append(traps, trap)
	}
	return traps
}

// certainRelations are those of training that every test bag has. No output of such a relation can be
// wrong, so any order of the bags gives it AP 1. The usual case is a single relation without NA bags.
func certainRelations(d *Data) Trap {
	bagsWith := make([]int, len(d.TestSet.Relations))
	for _, relation := range slices.Concat(d.TestSet.Gold...) {
		bagsWith[relation]++
	}
	var certain []string
	for relation, bags := range bagsWith[:d.Relations] {
		if bags == len(d.TestSet.Gold) {
			certain = append(certain, d.TestSet.Relations[relation])
		}
	}
	var harm string
	switch len(certain) {
	case len(d.TestSet.Relations):
		harm = "no output can be wrong, so any model that scores every bag has AP 1"
	case d.Relations:
		harm = "no output can be wrong, so all models that score every bag have the same AP"
	default:
		harm = "no output of such a relation can be wrong, so any order of the bags gives it AP 1, which inflates MAP"
	}
	fix := "The test set needs other bags, such as NA bags"
	if d.Survey.DroppedTest > 0 {
		fix = `The NA test bags were dropped; dataset.negatives = "keep" keeps them`
	}
	return Trap{
		Name:    "Relations that every test bag has",
		Count:   len(certain),
		Finding: fmt.Sprintf("%s; %s. %s", someOf(certain), harm, fix),
		Serious: true,
	}
}

func unseenRelations(d *Data) Trap {
	// The relations of training are numbered first.
	unseen := d.TestSet.Relations[d.Relations : len(d.TestSet.Relations)-d.TestSet.Foreign]
	facts := 0
	for _, relation := range slices.Concat(d.TestSet.Gold...) {
		if int(relation) >= d.Relations {
			facts++
		}
	}
	return Trap{
		Name:  "Relations seen only in test",
		Count: len(unseen),
		Finding: fmt.Sprintf("%s, with %s test facts; no model can find those",
			someOf(unseen), share(facts, d.Test.Facts)),
		Serious: true,
	}
}

func rareRelations(d *Data, folds int) Trap {
	var rare []string
	for relation, bags := range d.Survey.RelationBags {
		if bags < folds {
			rare = append(rare, d.TestSet.Relations[relation])
		}
	}
	return Trap{
		Name:    fmt.Sprintf("Relations with fewer bags than the %d folds", folds),
		Count:   len(rare),
		Finding: someOf(rare),
	}
}

func negativeBags(split string, kept Split, dropped int) Trap {
	fate := "kept"
	if dropped > 0 {
		fate = `dropped; dataset.negatives = "keep" keeps them`
	}
	count := kept.Negatives + dropped
	return Trap{Name: "NA bags in " + split, Count: count, Finding: share(count, kept.Bags+dropped) + " bags, " + fate}
}

// rowTraps are those in the rows of the data files, for the formats that have rows.
func (s *Study) rowTraps(d *Data) []Trap {
	flaws := d.Survey.Flaws
	switch format := s.Spec.Dataset.Format; {
	case format.CountsRepeatsOnce():
		return []Trap{{
			Name:    "Duplicate rows",
			Count:   flaws.Duplicates.Rows,
			Finding: s.flawFinding(flaws.Duplicates, "each counts once"),
		}}
	case !format.HasRows():
		return nil
	}
	traps := []Trap{{
		Name:    "Duplicate rows",
		Count:   flaws.Duplicates.Rows,
		Finding: s.flawFinding(flaws.Duplicates, "each counts as a mention"),
		Serious: mentionsPerDuplicate*flaws.Duplicates.Rows >= d.Train.Mentions+d.Dev.Mentions+d.Test.Mentions,
	}, {
		Name:    "Rows whose sentence lacks an entity",
		Count:   flaws.Unlocated.Rows,
		Finding: s.flawFinding(flaws.Unlocated, "they keep only their words as features"),
		Serious: true,
	}}
	rarer := []Trap{{
		Name:  "Rows whose pos does not hold the entity's name",
		Count: flaws.Misplaced.Rows,
		Finding: s.flawFinding(flaws.Misplaced,
			"their features may come from the wrong words. Mend them, or state what they mean as dataset.positions"),
		Serious: true,
	}, {
		Name:  "Rows whose span cuts a word",
		Count: flaws.Cut.Rows,
		Finding: s.flawFinding(flaws.Cut, "the entity is then a part of that word. "+
			`State what the positions mean, as in dataset.positions = { end = "included", base = 0, unit = "tokens" }`),
		Serious: true,
	}, {
		Name:    "Rows with only some of the four tags",
		Count:   flaws.HalfTagged.Rows,
		Finding: s.flawFinding(flaws.HalfTagged, "their tags count as words. Add the missing tags, or remove them all"),
		Serious: true,
	}, {
		Name:  "Rows in the bag of another pair",
		Count: flaws.Conflated.Rows,
		Finding: s.flawFinding(flaws.Conflated, "each entity id has many names, as if it held within one sentence only. "+
			"dataset.ignore_ids = true forms the bags by name; if the ids are right, name them as dataset.columns.head_id"),
		Serious: true,
	}, {
		Name:  "Facts with a label of 0 or false",
		Count: flaws.Denied.Rows,
		Finding: s.flawFinding(flaws.Denied, "they count as true. If they are NA, name that column, "+
			`as in dataset.columns.holds = "label"; if not, name the relation's as dataset.columns.relation`),
		Serious: true,
	}, {
		Name:    "Rows whose names cannot be masked",
		Count:   flaws.Unmasked.Rows,
		Finding: s.flawFinding(flaws.Unmasked, "their features are ready-made, so dataset.features.mask_names does nothing"),
		Serious: true,
	}, {
		Name:    "Rows with an empty entity",
		Count:   flaws.Unnamed.Rows,
		Finding: s.flawFinding(flaws.Unnamed, "the tags still give its place"),
	}, {
		Name:    "Records without an entity pair",
		Count:   flaws.Pairless.Rows,
		Finding: s.flawFinding(flaws.Pairless, "they give no bag"),
	}}
	rarer = slices.DeleteFunc(rarer, func(t Trap) bool { return t.Count == 0 })
	if d.TestOnly() { // no model sees the sentences, so their flaws change no score
		return s.labelTraps(d)
	}
	return slices.Concat(traps, s.labelTraps(d), rarer)
}

// flawFinding says how many rows have a flaw, where the first is, and what becomes of them.
func (s *Study) flawFinding(f dataset.Flaw, fate string) string {
	if f.Rows == 0 {
		return ""
	}
	return fmt.Sprintf("%d, the first at %s:%d; %s", f.Rows, s.Files[f.File].Path, f.Line, fate)
}

func (s *Study) emptyBags(d *Data) (traps []Trap) {
	if d.TestOnly() { // no model sees the features
		return nil
	}
	for _, theta := range s.Thetas() {
		kept := d.Survey.At(theta)
		train := d.Train.Bags - kept.TrainBags
		test := d.Test.Bags - kept.TestBags
		trap := Trap{
			Name:    fmt.Sprintf("Bags with no features at θ = %d", theta),
			Count:   train + test,
			Finding: fmt.Sprintf("%s in training, %s in test", share(train, d.Train.Bags), share(test, d.Test.Bags)),
			Serious: bagsPerEmptyBag*train >= d.Train.Bags || bagsPerEmptyBag*test >= d.Test.Bags,
		}
		if dev := d.Dev.Bags - kept.DevBags; d.Dev.Bags > 0 {
			trap.Count += dev
			trap.Finding += ", " + share(dev, d.Dev.Bags) + " in dev"
			trap.Serious = trap.Serious || bagsPerEmptyBag*dev >= d.Dev.Bags
		}
		traps = append(traps, trap)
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
