package predictions

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/dataset"
	"repro/internal/files/delimited"
	"repro/internal/files/textfile"
	"repro/internal/job"
	"repro/metrics"
)

// Scores is the content of a file of scores.
type Scores struct {
	Outputs []metrics.Prediction
	// NA has the score for NA of each bag that has one, ascending by bag. Relation is 0, and means nothing.
	NA []metrics.Prediction
	// Named marks the test bags that have a row, be it for NA.
	Named []bool
}

// Read reads a file of scores as any program or person may have saved it, and
// calls it name in errors. The file may name only the bags and relations of t.
// If t has gold facts, a column "gold" must agree with them. The outputs are in
// order of bag and relation, so the order of the rows does not count.
func Read(name string, r io.Reader, t job.TestSet) (Scores, error) {
	rows := delimited.NewReader(textfile.NewLines(name, r))
	var layout columns
	isHeader := func(fields []string) bool {
		layout = findColumns(fields)
		return layout.complete()
	}
	if !rows.Find(delimited.Separators, false, isHeader) {
		first := textfile.Excerpt(rows.First())
		return Scores{}, rows.Errorf("expected the header bag, relation, score, but found %s", first)
	}
	rows.Next(layout.width) // the header
	scores, err := newReader(layout, t).readAll(rows)
	slices.SortFunc(scores.Outputs, byBagAndRelation)
	scores.NA = highestOfEachBag(scores.NA)
	return scores, err
}

// Decode is Read for a file that Encode wrote. It takes each name byte for
// byte, and leaves the outputs in the order of the rows.
func Decode(name string, r io.Reader, t job.TestSet) ([]metrics.Prediction, error) {
	rows := newVerbatimRows(name, r)
	fields, _ := rows.Next(0)
	if strings.Join(fields, "\t") != header {
		return nil, fmt.Errorf("%s:1: expected the header %q", name, header)
	}
	reader := newReader(findColumns(fields), job.TestSet{Bags: t.Bags, Relations: t.Relations})
	if len(reader.bags.exact) != len(t.Gold) {
		return nil, fmt.Errorf("%s: its bags do not have one id each", name)
	}
	scores, err := reader.readAll(rows)
	return scores.Outputs, err
}

// highestOfEachBag sorts scores by bag. A bag may have several rows for NA, as that has several spellings.
func highestOfEachBag(scores []metrics.Prediction) []metrics.Prediction {
	slices.SortFunc(scores, func(a, b metrics.Prediction) int {
		return cmp.Or(cmp.Compare(a.Bag, b.Bag), cmp.Compare(b.Score, a.Score))
	})
	return slices.CompactFunc(scores, func(a, b metrics.Prediction) bool { return a.Bag == b.Bag })
}

func byBagAndRelation(a, b metrics.Prediction) int {
	return cmp.Or(cmp.Compare(a.Bag, b.Bag), cmp.Compare(a.Relation, b.Relation))
}

// columns has the place of each column in a row, or −1 if the file lacks it.
type columns struct {
	bag, head, tail, relation, score, gold int
	// width is the number of fields in a row.
	width int
}

func findColumns(header []string) columns {
	header = delimited.Filled(header)
	place := func(name string) int {
		return slices.IndexFunc(header, func(field string) bool { return delimited.Key(field) == name })
	}
	return columns{
		bag:      place("bag"),
		head:     place("head"),
		tail:     place("tail"),
		relation: place("relation"),
		score:    place("score"),
		gold:     place("gold"),
		width:    len(header),
	}
}

func (c columns) complete() bool {
	namesBag := c.bag >= 0 || c.head >= 0 && c.tail >= 0
	return namesBag && c.relation >= 0 && c.score >= 0
}

func (c columns) bagID(fields []string) string {
	if c.bag >= 0 {
		return fields[c.bag]
	}
	return fields[c.head] + " | " + fields[c.tail]
}

// rowSource cuts a file into fields. Its methods are those of delimited.Reader.
type rowSource interface {
	Next(width int) ([]string, bool)
	CheckWidth(fields []string, width int) error
	Errorf(format string, args ...any) error
	Err() error
}

// reader turns the rows below a header into scores.
type reader struct {
	columns         columns
	bags, relations index
	// gold may be nil.
	gold metrics.Gold

	scores   Scores
	decimals decimals
	// scored marks the relations that have a score so far, for each bag that has a row.
	scored        [][]bool
	relationCount int
}

func newReader(layout columns, t job.TestSet) *reader {
	return &reader{
		columns:       layout,
		bags:          newIndex(t.Bags),
		relations:     newIndex(t.Relations),
		gold:          t.Gold,
		scores:        Scores{Named: make([]bool, len(t.Bags))},
		scored:        make([][]bool, len(t.Bags)),
		relationCount: len(t.Relations),
	}
}

func (r *reader) readAll(rows rowSource) (Scores, error) {
	r.decimals = decimals{rows: rows}
	// Reading goes on after an unknown bag, since their number tells a slip from another test set.
	var firstUnknown error
	unknownBags := make(map[string]bool)
	for {
		fields, ok := rows.Next(r.columns.width)
		if !ok {
			break
		}
		if err := rows.CheckWidth(fields, r.columns.width); err != nil {
			return Scores{}, err
		}
		id := r.columns.bagID(fields)
		bag, known := r.bags.find(id)
		if !known {
			unknownBags[id] = true
			if firstUnknown == nil {
				firstUnknown = rows.Errorf("the bag %s is not in the test set", textfile.Excerpt(id))
			}
			continue
		}
		if err := r.add(bag, fields); err != nil {
			return Scores{}, rows.Errorf("%w", err)
		}
	}
	if firstUnknown != nil {
		return Scores{}, fmt.Errorf("%w; the file names %d such bags. If they are NA bags, see dataset.negatives",
			firstUnknown, len(unknownBags))
	}
	return r.scores, cmp.Or(rows.Err(), r.decimals.doubt)
}

// add takes a row of a known bag. A row for NA gives no output, unless a relation has that very name.
func (r *reader) add(bag int32, fields []string) error {
	if !r.scores.Named[bag] {
		r.scores.Named[bag] = true
		r.scored[bag] = make([]bool, r.relationCount)
	}
	name := fields[r.columns.relation]
	relation, known := r.relations.find(name)
	switch {
	case !known && dataset.IsNA(name):
		// Such a row may serve only to name its bag, so it needs no score.
		if score, ok := parseNumber(fields[r.columns.score]); ok {
			r.scores.NA = append(r.scores.NA, metrics.Prediction{Bag: bag, Score: score})
		}
		return nil
	case !known:
		return fmt.Errorf("the relation %s is unknown", textfile.Excerpt(name))
	case r.scored[bag][relation]:
		return errors.New("this bag and relation have a score already")
	}
	score, err := r.decimals.parse(fields[r.columns.score])
	if err != nil {
		return err
	}
	output := metrics.Prediction{Bag: bag, Relation: relation, Score: score}
	if err := r.checkGold(output, fields); err != nil {
		return err
	}
	r.scores.Outputs = append(r.scores.Outputs, output)
	r.scored[bag][relation] = true
	return nil
}

func (r *reader) checkGold(output metrics.Prediction, fields []string) error {
	if r.columns.gold < 0 || r.gold == nil {
		return nil
	}
	text := fields[r.columns.gold]
	// A column of floats has 1.0 and 0.0, or 1,0 and 0,0.
	isGold, err := strconv.ParseBool(strings.TrimSuffix(strings.Replace(text, ",", ".", 1), ".0"))
	if err != nil || isGold != r.gold.Has(output) {
		return fmt.Errorf("gold is %s, which the test set does not bear out: the file was made for other gold facts",
			textfile.Excerpt(text))
	}
	return nil
}

// index finds the position of a name. An exact match comes first. Failing that,
// a name may have lost its outer spaces, or be in another Unicode normal form.
type index struct{ exact, normalised map[string]int32 }

func newIndex(names []string) index {
	x := index{exact: make(map[string]int32, len(names)), normalised: make(map[string]int32)}
	for i, name := range names {
		x.exact[name] = int32(i)
		x.normalised[norm.NFC.String(strings.TrimSpace(name))] = int32(i)
	}
	return x
}

func (x index) find(name string) (int32, bool) {
	if position, ok := x.exact[name]; ok {
		return position, true
	}
	position, ok := x.normalised[norm.NFC.String(name)]
	return position, ok
}
