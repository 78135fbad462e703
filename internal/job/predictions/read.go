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
	"repro/internal/text/suggest"
	"repro/metrics"
)

// Scores is the content of a file of scores.
type Scores struct {
	Outputs []metrics.Prediction
	// NA has the score for NA of each bag that has one, ascending by bag. Relation is 0, and means nothing.
	NA []metrics.Prediction
	// UnreadNA quotes the first score for NA that is no number, though its bag has outputs.
	UnreadNA string
	// Named marks the test bags that have a row, be it for NA.
	Named []bool
	// Answers says that the file has one label for each bag, and no scores.
	// Each label then has the score 1, and NA has 0 unless it is the label.
	Answers bool
}

// Result scores the file against the gold facts.
func (s Scores) Result(gold metrics.Gold) (job.Result, error) {
	result := job.Result{NA: s.NA, UnreadNA: s.UnreadNA, Answers: s.Answers}
	err := result.Score(s.Outputs, gold)
	return result, err
}

// Aliases are the other ways in which a file may name the bags of a test set, NA, and its own columns.
type Aliases struct {
	// Bags are those of the test set, in its order. Their entities' ids and names can stand for their own ids.
	Bags []dataset.Bag
	// NA has the data set's own spellings of "no relation".
	NA []string
	// Columns, unless it is zero, takes the place of a header.
	Columns job.Columns
}

// Read reads a file of scores or of answers as any program or person may have saved it,
// and calls it name in errors. The file may name only the bags and relations of t.
// If t has gold facts, a column "gold" must agree with them. The outputs are in
// order of bag and relation, so the order of the rows does not count.
func Read(name string, r io.Reader, t job.TestSet, aliases Aliases) (Scores, error) {
	rows := delimited.NewReader(textfile.NewLines(name, r))
	layout, err := findLayout(rows, aliases.Columns)
	if err != nil {
		return Scores{}, err
	}
	reader := newReader(layout, t, aliases)
	scores, err := reader.readAll(rows)
	scores.UnreadNA = reader.firstUnreadNA()
	slices.SortFunc(scores.Outputs, byBagAndRelation)
	scores.NA = highestOfEachBag(scores.NA)
	return scores, err
}

// Decode is Read for a file that Encode wrote. It takes each name byte for
// byte, and leaves the outputs in the order of the rows.
func Decode(name string, r io.Reader, t job.TestSet) (Scores, error) {
	rows := newVerbatimRows(name, r)
	fields, _ := rows.Next(0)
	if strings.Join(fields, "\t") != header {
		return Scores{}, fmt.Errorf("%s:1: expected the header %q", name, header)
	}
	reader := newReader(findColumns(fields), job.TestSet{Bags: t.Bags, Relations: t.Relations}, Aliases{})
	if len(reader.bags.byID.exact) != len(t.Gold) {
		return Scores{}, fmt.Errorf("%s: its bags do not have one id each", name)
	}
	return reader.readAll(rows)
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

// rowSource cuts a file into fields. Its methods are those of delimited.Reader.
type rowSource interface {
	Next(width int) ([]string, bool)
	CheckWidth(fields []string, width int) error
	Errorf(format string, args ...any) error
	Err() error
}

// reader turns the rows below a header into scores.
type reader struct {
	unreadNA      []unread
	columns       columns
	bags          bagFinder
	relations     index
	relationNames []string
	na            []string
	// gold may be nil.
	gold metrics.Gold

	scores   Scores
	decimals decimals
	// scored marks the relations that have a score so far, for each bag that has a row.
	scored [][]bool
}

func newReader(layout columns, t job.TestSet, aliases Aliases) *reader {
	return &reader{
		columns:       layout,
		bags:          bagFinder{ids: t.Bags, bags: aliases.Bags, byID: newIndex(t.Bags)},
		relations:     newIndex(t.Relations),
		relationNames: t.Relations,
		na:            aliases.NA,
		gold:          t.Gold,
		scores:        Scores{Named: make([]bool, len(t.Bags)), Answers: layout.answers()},
		scored:        make([][]bool, len(t.Bags)),
	}
}

func (r *reader) readAll(rows rowSource) (Scores, error) {
	r.decimals = decimals{rows: rows}
	// Reading goes on after an unknown bag, since their number tells a slip from another test set.
	var firstUnknown error
	var hint string
	unknownBags := make(map[string]bool)
	for {
		fields, ok := rows.Next(r.columns.width)
		if !ok {
			break
		}
		if err := rows.CheckWidth(fields, r.columns.width); err != nil {
			return Scores{}, err
		}
		named := r.columns.reference(fields)
		bag, err := r.bags.find(named)
		if errors.Is(err, errNoSuchBag) {
			unknownBags[named.key] = true
			if firstUnknown == nil {
				firstUnknown = rows.Errorf("the bag %s is not in the test set", textfile.Excerpt(named.key))
				hint = r.bags.hint(named.key)
			}
			continue
		} else if err != nil {
			return Scores{}, rows.Errorf("%w", err)
		}
		if err := r.add(bag, fields); err != nil {
			return Scores{}, rows.Errorf("%w", err)
		}
	}
	if firstUnknown != nil {
		return Scores{}, fmt.Errorf("%w; the file names %d such bags. %s", firstUnknown, len(unknownBags), hint)
	}
	return r.scores, cmp.Or(rows.Err(), r.decimals.doubt)
}

// add takes a row of a known bag. A row for NA gives no output, unless a relation has that very name.
func (r *reader) add(bag int32, fields []string) error {
	if !r.scores.Named[bag] {
		r.scores.Named[bag] = true
		r.scored[bag] = make([]bool, len(r.relationNames))
	} else if r.scores.Answers {
		return errors.New("this bag has an answer already; a file with a column score can give it several relations")
	}
	name := fields[r.columns.relation]
	relation, known := r.relations.find(name)
	if !known {
		name = withoutPrefix(name)
		relation, known = r.relations.find(name)
	}
	switch {
	case !known && r.isNA(name):
		r.addNA(bag, fields)
		return nil
	case !known:
		return fmt.Errorf("the relation %s is unknown; the nearest is %s. "+
			"If a file of predictions rightly has it, list it in models.X.other_relations",
			textfile.Excerpt(name), textfile.Excerpt(suggest.Nearest(name, r.relationNames)))
	case r.scored[bag][relation]:
		return errors.New("this bag and relation have a score already")
	}
	score, err := r.decimals.parse(r.scoreText(fields))
	if err != nil {
		return err
	}
	output := metrics.Prediction{Bag: bag, Relation: relation, Score: score}
	if err := r.checkGold(output, fields); err != nil {
		return err
	}
	r.scores.Outputs = append(r.scores.Outputs, output)
	r.scored[bag][relation] = true
	if r.scores.Answers {
		r.scores.NA = append(r.scores.NA, metrics.Prediction{Bag: bag, Score: 0})
	}
	return nil
}

func (r *reader) isNA(label string) bool {
	return dataset.IsNA(label) || slices.ContainsFunc(r.na, func(na string) bool { return strings.EqualFold(na, label) })
}

// addNA keeps a row's score for NA. Such a row may serve only to name its bag, so it needs none.
func (r *reader) addNA(bag int32, fields []string) {
	text := r.scoreText(fields)
	if score, ok := parseNumber(text); ok {
		r.scores.NA = append(r.scores.NA, metrics.Prediction{Bag: bag, Score: score})
	} else if text != "" {
		r.unreadNA = append(r.unreadNA, unread{bag: bag, text: textfile.Excerpt(text)})
	}
}

// unread is a score for NA that is no number.
type unread struct {
	bag  int32
	text string
}

// firstUnreadNA returns the first of those that would have had to be compared with an output, or nothing.
func (r *reader) firstUnreadNA() string {
	for _, u := range r.unreadNA {
		if slices.Contains(r.scored[u.bag], true) {
			return u.text
		}
	}
	return ""
}

func (r *reader) scoreText(fields []string) string {
	if r.scores.Answers {
		return "1"
	}
	return fields[r.columns.score]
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
