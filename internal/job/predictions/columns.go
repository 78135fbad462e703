package predictions

import (
	"slices"
	"strings"

	"repro/internal/files/delimited"
	"repro/internal/files/textfile"
	"repro/internal/job"
)

// columns has the place of each column in a row, or −1 if the file lacks it.
type columns struct {
	bag, id, head, tail, headID, tailID int
	relation, score, gold               int
	// width is the number of fields in a row.
	width int
}

// findLayout leaves rows at the first one below the header, if the file has a header.
func findLayout(rows *delimited.Reader, places job.Columns) (columns, error) {
	if places != (job.Columns{}) {
		return placeColumns(rows, places)
	}
	var layout columns
	isHeader := func(fields []string) bool {
		layout = findColumns(fields)
		return layout.complete()
	}
	if rows.Find(delimited.Separators, false, isHeader) {
		rows.Next(layout.width)
		return layout, nil
	}
	first := rows.First()
	if isAnswer(first) {
		rows.Find("\t", false, func(fields []string) bool { return len(delimited.Filled(fields)) > 0 })
		return findColumns([]string{"bag", "relation"}), nil
	}
	return columns{}, rows.Errorf("expected the header bag, relation, score, but found %s; "+
		"only a file of answers, with an id, a tab and a label on each line, needs none. For any other, "+
		"give the places of the columns, as in models.X.columns = { head = 1, tail = 2, relation = 3, score = 4 }",
		textfile.Excerpt(first))
}

// placeColumns is findLayout for a file without a header. Its first row shows the separator and the number of fields.
func placeColumns(rows *delimited.Reader, places job.Columns) (columns, error) {
	c := findColumns(nil)
	c.bag = places.Bag - 1
	c.head = places.Head - 1
	c.tail = places.Tail - 1
	c.relation = places.Relation - 1
	c.score = places.Score - 1
	least := 1 + max(c.bag, c.head, c.tail, c.relation, c.score)
	hasHeader := false
	reachesAll := func(fields []string) bool {
		hasHeader = findColumns(fields).complete()
		c.width = len(fields)
		return c.width >= least
	}
	if !rows.FindFirst(delimited.Separators, reachesAll) {
		first := textfile.Excerpt(rows.First())
		return c, rows.Errorf("the places of the columns need %d fields or more, apart by tabs, commas, semicolons or |, "+
			"but the first row is %s", least, first)
	}
	if hasHeader {
		first := textfile.Excerpt(rows.First())
		return c, rows.Errorf("%s looks like a header, so the spec should not give the places of the columns", first)
	}
	return c, nil
}

// isAnswer tells a line of SemEval's answers from a header that lacks a column.
func isAnswer(line string) bool {
	fields := delimited.Filled(strings.Split(strings.TrimSpace(line), "\t"))
	return len(fields) == 2 && findColumns(fields).known() == 0
}

func findColumns(header []string) columns {
	header = delimited.Filled(header)
	// place finds the first of some names that the header has.
	place := func(names ...string) int {
		for _, name := range names {
			if i := slices.IndexFunc(header, func(field string) bool { return delimited.Key(field) == name }); i >= 0 {
				return i
			}
		}
		return -1
	}
	c := columns{
		bag:      place("bag"),
		id:       place("id"),
		head:     place("head"),
		tail:     place("tail"),
		headID:   place("headid"),
		tailID:   place("tailid"),
		relation: place("relation"),
		score:    place("score"),
		gold:     place("gold"),
		width:    len(header),
	}
	// Beside scores, a column "label" often has the truth, so only a file of answers may call its relations so.
	if c.relation < 0 && c.score < 0 {
		c.relation = place("label", "prediction")
	}
	return c
}

// known counts the columns that have a meaning.
func (c columns) known() (count int) {
	for _, place := range []int{c.bag, c.id, c.head, c.tail, c.headID, c.tailID, c.relation, c.score, c.gold} {
		if place >= 0 {
			count++
		}
	}
	return count
}

// complete allows a file without scores only if it has no column that might be the scores under another name.
func (c columns) complete() bool {
	namesBag := c.bag >= 0 || c.id >= 0 || c.hasNames() || c.hasEntityIDs()
	return namesBag && c.relation >= 0 && (c.score >= 0 || c.known() == c.width)
}

func (c columns) hasNames() bool     { return c.head >= 0 && c.tail >= 0 }
func (c columns) hasEntityIDs() bool { return c.headID >= 0 && c.tailID >= 0 }

// answers reports whether the file gives each bag one label, and no score.
func (c columns) answers() bool { return c.score < 0 }

// reference is how a row names its bag.
type reference struct {
	// key is a bag's id, or an entity pair as "head | tail".
	key string
	// entityIDs and id are set if the row has those beside its key.
	entityIDs, id string
}

func (c columns) reference(fields []string) (r reference) {
	if c.bag >= 0 {
		return reference{key: fields[c.bag]}
	}
	if c.id >= 0 {
		r.id = fields[c.id]
	}
	if c.hasEntityIDs() {
		r.entityIDs = pairKey(fields[c.headID], fields[c.tailID])
	}
	switch {
	case c.hasNames():
		r.key = pairKey(fields[c.head], fields[c.tail])
	case c.hasEntityIDs():
		r.key = r.entityIDs
	default:
		r.key = r.id
	}
	return r
}

// pairKey is the id of an entity pair's bag.
func pairKey(head, tail string) string { return head + " | " + tail }
