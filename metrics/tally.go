package metrics

import (
	"slices"

	"repro/internal/text/direction"
)

// tally counts a method's answers against the gold facts.
type tally struct {
	relations []counts
	// classes has the class of each relation in SemEval's F1. It is nil unless all have a direction.
	classes []int
	// rows counts the bags if each is a sentence, and rightRows those with the right answer, NA included.
	rows, rightRows float64
	bySentence      bool
	// foreign counts the last relations, as in Scoring.
	foreign int
}

type counts struct{ answers, correct, facts float64 }

// f1 is 2PR/(P + R) = 2·correct/(answers + facts).
func (c counts) f1() float64 { return ratio(2*c.correct, c.answers+c.facts) }

func (c counts) plus(other counts) counts {
	return counts{answers: c.answers + other.answers, correct: c.correct + other.correct, facts: c.facts + other.facts}
}

// newTally makes room for the named relations, and for any further ones that the outputs or the facts have.
func (s Scoring) newTally(outputs []Prediction, gold Gold) *tally {
	relations := len(s.Relations)
	for _, p := range outputs {
		relations = max(relations, int(p.Relation)+1)
	}
	for _, relation := range slices.Concat(gold...) {
		relations = max(relations, int(relation)+1)
	}
	return &tally{
		relations:  make([]counts, relations),
		classes:    classesOf(s.Relations, relations, s.Foreign),
		foreign:    s.Foreign,
		bySentence: s.BySentence,
	}
}

// classesOf numbers a class by the first of its two directions. A relation
// without a name is a class of its own, and so is a foreign one without a direction.
func classesOf(names []string, relations, foreign int) []int {
	if len(names) == 0 {
		return nil
	}
	classes := make([]int, relations)
	first := make(map[string]int)
	for relation := range classes {
		classes[relation] = relation
		if relation >= len(names) {
			continue
		}
		name, directed := direction.Class(names[relation])
		if !directed && relation >= len(names)-foreign {
			continue
		} else if !directed {
			return nil
		}
		if class, seen := first[name]; seen {
			classes[relation] = class
		} else {
			first[name] = relation
		}
	}
	return classes
}

// count starts afresh, and takes each bag as many times as a draw holds it.
func (t *tally) count(answers []Prediction, gold Gold, draw []uint8) {
	clear(t.relations)
	t.rows, t.rightRows = 0, 0
	for bag, relations := range gold {
		times := float64(draw[bag])
		t.rows += times
		if len(relations) == 0 { // it is right until it gets an answer
			t.rightRows += times
		}
		for _, relation := range relations {
			t.relations[relation].facts += times
		}
	}
	for _, p := range answers {
		t.answer(p, gold, float64(draw[p.Bag]))
	}
}

func (t *tally) answer(p Prediction, gold Gold, times float64) {
	t.relations[p.Relation].answers += times
	if gold.Has(p) {
		t.relations[p.Relation].correct += times
		t.rightRows += times
	} else if len(gold[p.Bag]) == 0 {
		t.rightRows -= times
	}
}

// addTo sets each metric of answers that is defined.
func (t *tally) addTo(s *Summary) {
	for m, d := range definitions {
		if d.ofAnswers == nil {
			continue
		}
		if value, defined := d.ofAnswers(t); defined {
			s.Set(Metric(m), value)
		}
	}
}

func (t *tally) microF1() (float64, bool) {
	var all counts
	for _, c := range t.relations {
		all = all.plus(c)
	}
	return all.f1(), true
}

func (t *tally) macroF1() (float64, bool) { return meanOfF1s(t.macroTerms()), true }

// macroTerms keeps a relation with no fact and no answer, which then counts as 0, as in OpenNRE.
func (t *tally) macroTerms() (terms []counts) {
	for relation, c := range t.relations {
		if relation < len(t.relations)-t.foreign || c.answers > 0 {
			terms = append(terms, c)
		}
	}
	return terms
}

func (t *tally) semEvalF1() (float64, bool) { return meanOfF1s(t.semEvalTerms()), t.classes != nil }

// semEvalTerms has the classes that have a fact. An answer in the wrong direction is wrong.
func (t *tally) semEvalTerms() []counts {
	classes := make([]counts, len(t.classes))
	for relation, class := range t.classes {
		classes[class] = classes[class].plus(t.relations[relation])
	}
	return slices.DeleteFunc(classes, func(c counts) bool { return c.facts == 0 })
}

func meanOfF1s(terms []counts) float64 {
	var sum float64
	for _, c := range terms {
		sum += c.f1()
	}
	return ratio(sum, float64(len(terms)))
}

func (t *tally) accuracy() (float64, bool) { return ratio(t.rightRows, t.rows), t.bySentence }
