package reports

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"repro/internal/job/predictions"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// listLength is the most examples in one list of mistakes.
const listLength = 10

// inspection has the errors of each finished cell of a study, and what the data files say of its test bags.
type inspection struct {
	*analysis.Analysis
	errors map[*results.Cell]*analysis.Errors
	// bags has those of each test set that is at hand, by its fingerprint.
	bags map[string][]results.Wording
	// unread says why files that are on disk could not be read.
	unread error
	duels  []duel
}

func inspect(ctx context.Context, a *analysis.Analysis, workers int) (*inspection, error) {
	in := &inspection{
		Analysis: a, errors: make(map[*results.Cell]*analysis.Errors), bags: make(map[string][]results.Wording),
	}
	cells := analysis.Finished(a.Cells)
	all := make([]*analysis.Errors, len(cells))
	var group errgroup.Group
	group.SetLimit(workers)
	for i, c := range cells {
		group.Go(func() error {
			if ctx.Err() == nil {
				all[i] = analysis.NewErrors(c, listLength)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, c := range cells {
		in.errors[c] = all[i]
		if c.TestWording != nil && in.bags[c.Fit.TestSet] == nil && in.unread == nil {
			in.bags[c.Fit.TestSet], in.unread = c.TestWording(ctx)
		}
	}
	in.duels = in.findDuels()
	return in, ctx.Err()
}

// of returns the errors of a row's first run.
func (in *inspection) of(row *results.Cell) *analysis.Errors { return in.errors[in.Runs(row)[0]] }

// name is that of a row's first run.
func (in *inspection) name(row *results.Cell) string {
	if len(in.Runs(row)) > 1 {
		return fmt.Sprintf("%s, seed %d", analysis.Label(row), *row.Seed)
	}
	return analysis.Label(row)
}

// example is a test bag in a list of mistakes.
type example struct {
	Bag, Head, Tail string
	// Answer has the relations that the method stands by, and Gold the true ones.
	Answer, Gold string
	// Relation, Score and Place are empty unless the example is one output or one fact.
	Relation, Score, Place string
	// Sentence is the first of the bag's Sentences.
	Sentence  excerpt
	Sentences int
}

func (in *inspection) example(c *results.Cell, bag int) example {
	testSet := c.Data.TestSet
	var answers []string
	for _, relation := range in.errors[c].Answers[bag] {
		answers = append(answers, testSet.Relations[relation])
	}
	e := example{Bag: testSet.Bags[bag], Answer: namesOrNA(answers), Gold: namesOrNA(testSet.GoldNames(bag))}
	bags := in.bags[testSet.Fingerprint]
	if bags == nil {
		return e
	}
	e.Head = shortened(bags[bag].Head)
	e.Tail = shortened(bags[bag].Tail)
	if !in.Spec.Report.NoSentences {
		e.Sentence = newExcerpt(bags[bag].Sentence)
		e.Sentences = bags[bag].Sentences
	}
	return e
}

func namesOrNA(names []string) string { return cmp.Or(strings.Join(names, ", "), "NA") }

func (in *inspection) outputExamples(c *results.Cell, outputs []analysis.Output) (examples []example) {
	for _, o := range outputs {
		e := in.example(c, int(o.Bag))
		e.Relation = c.Data.TestSet.Relations[o.Relation]
		if isUnjudged(c.Data.TestSet, o.Prediction) {
			e.Gold = "not judged"
		}
		if o.Place > 0 {
			e.Score = fmt.Sprintf("%.4g", predictions.Shown(o.Score, c.Model.Logits))
			e.Place = strconv.Itoa(o.Place)
		}
		examples = append(examples, e)
	}
	return examples
}

func isUnjudged(testSet results.TestSet, p metrics.Prediction) bool {
	return testSet.Judged != nil && !testSet.Gold.Has(p) && !slices.Contains(testSet.Judged.Wrong[p.Bag], p.Relation)
}

// duel is the bags for which one row is right and another is wrong.
type duel struct {
	right, wrong *results.Cell
	// count is the number of such bags. The examples have the wrong row's answers.
	count    int
	examples []example
}

// findDuels has both directions for the two best rows of each main group, and for the pairs of the claims.
func (in *inspection) findDuels() (duels []duel) {
	var pairs [][2]*results.Cell
	for _, g := range leading(in.Groups) {
		if _, rows := atReportTheta(in.Analysis, g); len(rows) > 1 {
			pairs = append(pairs, [2]*results.Cell{rows[0], rows[1]})
		}
	}
	for _, pair := range append(pairs, in.ClaimPairs()...) {
		isKnown := slices.ContainsFunc(duels, func(d duel) bool { return d.right == pair[0] && d.wrong == pair[1] })
		if !isKnown {
			duels = append(duels, in.duel(pair[0], pair[1]), in.duel(pair[1], pair[0]))
		}
	}
	return duels
}

func (in *inspection) duel(right, wrong *results.Cell) duel {
	bags := in.of(right).RightAlone(in.of(wrong))
	d := duel{right: right, wrong: wrong, count: len(bags)}
	// The examples are spread evenly, since a file is often sorted by relation.
	shown := min(len(bags), listLength)
	for k := range shown {
		d.examples = append(d.examples, in.example(in.of(wrong).Cell, bags[k*len(bags)/shown]))
	}
	return d
}

// mistakesTable has all the lists for scripts.
func mistakesTable(inspections []*inspection) table.Table {
	t := table.Table{Name: "mistakes", Header: []string{
		"cell", "kind", "right_cell", "bag", "head", "tail", "relation", "answer", "gold", "score", "place", "sentence",
	}}
	add := func(c *results.Cell, kind, right string, examples []example) {
		for _, e := range examples {
			sentence := e.Sentence.String()
			t.Add(c.ID, kind, right, e.Bag, e.Head, e.Tail, e.Relation, e.Answer, e.Gold, e.Score, e.Place, sentence)
		}
	}
	for _, in := range inspections {
		t.Begin(analysis.Title(in.Spec))
		for _, c := range analysis.Finished(in.Cells) {
			add(c, "false", "", in.outputExamples(c, in.errors[c].False))
			add(c, "missed", "", in.outputExamples(c, in.errors[c].Missed))
		}
		for _, d := range in.duels {
			add(in.of(d.wrong).Cell, "disagreement", in.of(d.right).Cell.ID, d.examples)
		}
	}
	return t
}

// confusionTable has the counts above 0 of every cell's confusion matrix, for scripts.
func confusionTable(inspections []*inspection) table.Table {
	t := table.Table{Name: "confusion", Header: []string{"cell", "gold", "answer", "bags"}}
	for _, in := range inspections {
		t.Begin(analysis.Title(in.Spec))
		for _, c := range analysis.Finished(in.Cells) {
			names := withNA(c)
			for truth, counts := range in.errors[c].Confusion() {
				for answer, count := range counts {
					if count > 0 {
						t.Add(c.ID, names[truth], names[answer], strconv.Itoa(count))
					}
				}
			}
		}
	}
	return t
}

// withNA names the rows and columns of a confusion matrix.
func withNA(c *results.Cell) []string { return append(slices.Clone(c.Data.TestSet.Relations), "NA") }
