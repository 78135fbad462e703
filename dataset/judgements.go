package dataset

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/internal/files/textfile"
	"repro/internal/text/suggest"
)

// Judgements is a file of facts that people have judged true or false. The true ones replace the test labels.
type Judgements struct {
	Path string
	// Relations are those that MAP is the mean over. If it is empty, they are the
	// 19 of Riedel et al. (2013) if the file judges all of those, and else all that it judges.
	Relations []string
	// Depth is the number of each relation's top outputs that count in MAP.
	Depth int
}

// Judged is what the judgements of a test split say, beside its labels.
type Judged struct {
	// Wrong has the facts that were judged false.
	Wrong []Fact
	// Relations and Depth are those of MAP.
	Relations []string
	Depth     int
}

// Fact names a bag by its id, and a relation.
type Fact struct{ Bag, Relation string }

// riedelsRelations are those of the table in Riedel, Yao, McCallum and Marlin (2013).
var riedelsRelations = []string{
	"/architecture/structure/architect",
	"/book/author/works_written",
	"/broadcast/broadcast/area_served",
	"/business/company/founders",
	"/business/person/company",
	"/film/film/directed_by",
	"/film/film/produced_by",
	"/location/location/containedby",
	"/location/neighborhood/neighborhood_of",
	"/music/composer/compositions",
	"/organization/parent/child",
	"/people/deceased_person/place_of_death",
	"/people/person/nationality",
	"/people/person/parents",
	"/people/person/place_of_birth",
	"/people/person/religion",
	"/sports/sports_team/arena_stadium",
	"/sports/sports_team/league",
	"/sports/sports_team_owner/teams_owned",
}

// judge gives the test bags the labels that the judgements say. They must have their ids.
func (r *reader) judge(test []Example) (*Judged, error) {
	path := r.Judgements.Path
	rows, err := readJudgements(path, r.Encoding)
	if err != nil {
		return nil, err
	}
	facts, holds, err := r.verdicts(rows, test)
	if err != nil {
		return nil, err
	}
	if len(facts) == 0 {
		return nil, fmt.Errorf("%s: none of its %d judgements is about a relation of a test bag; "+
			"it must name the bags as the test split does", path, len(rows))
	}
	for i := range test {
		test[i].Labels = nil
	}
	judged := &Judged{Depth: r.Judgements.Depth}
	var relations []string
	for _, f := range facts {
		relations = append(relations, f.relation)
		if e := &test[f.bag]; holds[f] {
			e.Labels = append(e.Labels, r.relations.id(f.relation))
		} else {
			judged.Wrong = append(judged.Wrong, Fact{Bag: e.ID, Relation: f.relation})
		}
	}
	slices.Sort(relations)
	judged.Relations, err = r.Judgements.relationsOfMAP(slices.Compact(relations))
	if err != nil {
		return nil, err
	}
	inMAP := func(f testFact) bool { return holds[f] && slices.Contains(judged.Relations, f.relation) }
	if !slices.ContainsFunc(facts, inMAP) {
		return nil, fmt.Errorf("%s: no fact of the test bags is judged true in a relation that counts in MAP", path)
	}
	return judged, nil
}

// testFact has a test bag's position.
type testFact struct {
	bag      int
	relation string
}

// verdicts lists the judged facts of the test bags, each once, and says which hold. A fact
// holds if any row says so, so that the order of the rows does not count.
func (r *reader) verdicts(rows []judgement, test []Example) (facts []testFact, holds map[testFact]bool, err error) {
	bagsOf := indexBags(test)
	holds = make(map[testFact]bool)
	for _, row := range rows {
		bags := bagsOf(row.bag)
		if bags == nil {
			r.note(&r.flaws.Outside, row.line)
		}
		isOtherPair := func(bag int) bool {
			first := test[bags[0]]
			return test[bag].Head != first.Head || test[bag].Tail != first.Tail
		}
		if other := slices.IndexFunc(bags, isOtherPair); other >= 0 {
			return nil, nil, fmt.Errorf("%s:%d: %s fits the test bags %s and %s; say which in a column bag, with such an id",
				r.Judgements.Path, row.line, textfile.Excerpt(row.bag),
				textfile.Excerpt(test[bags[0]].ID), textfile.Excerpt(test[bags[other]].ID))
		}
		if r.Rows.isNA(row.relation) {
			continue
		}
		disputed := false
		for _, bag := range bags {
			f := testFact{bag: bag, relation: row.relation}
			earlier, known := holds[f]
			if !known {
				facts = append(facts, f)
			}
			disputed = disputed || known && earlier != row.holds
			holds[f] = earlier || row.holds
		}
		if disputed {
			r.note(&r.flaws.Disputed, row.line)
		}
	}
	return facts, holds, nil
}

// indexBags returns the function that finds the bags which a judgement means: by their id, else by their
// entities' ids, and else by their entities' names. A pair has several bags if each is a sentence.
func indexBags(test []Example) func(key string) []int {
	byID, byEntities, byNames := make(map[string][]int), make(map[string][]int), make(map[string][]int)
	add := func(index map[string][]int, key string, bag int) {
		if bags := index[key]; len(bags) == 0 || bags[len(bags)-1] != bag {
			index[key] = append(bags, bag)
		}
	}
	for i, e := range test {
		add(byID, e.ID, i)
		add(byEntities, pairBag(e.Head, e.Tail).ID, i)
		add(byNames, nameKey(pairBag(e.Head, e.Tail).ID), i)
		for _, s := range e.Sentences {
			add(byNames, nameKey(pairBag(s.Head, s.Tail).ID), i)
		}
	}
	return func(key string) []int {
		for _, bags := range [][]int{byID[key], byEntities[key], byNames[nameKey(key)]} {
			if bags != nil {
				return bags
			}
		}
		return nil
	}
}

// nameKey takes underscores for spaces, as many data sets write a name so.
func nameKey(key string) string { return norm.NFC.String(strings.ReplaceAll(key, "_", " ")) }

// relationsOfMAP takes the relations that the file judges for some test bag.
func (j *Judgements) relationsOfMAP(judged []string) ([]string, error) {
	isUnjudged := func(name string) bool { return !slices.Contains(judged, name) }
	if i := slices.IndexFunc(j.Relations, isUnjudged); i >= 0 {
		name := j.Relations[i]
		return nil, fmt.Errorf("%s judges no test bag in %s, which dataset.judgements.relations has; the nearest is %s",
			j.Path, textfile.Excerpt(name), textfile.Excerpt(suggest.Nearest(name, judged)))
	}
	switch {
	case len(j.Relations) > 0:
		return j.Relations, nil
	case !slices.ContainsFunc(riedelsRelations, isUnjudged):
		return riedelsRelations, nil
	}
	return judged, nil
}
