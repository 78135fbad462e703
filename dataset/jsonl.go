package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"repro/dataset/internal/records"
)

var jsonStart = regexp.MustCompile(`^(\{|\[\s*(\{|\]$|$))`)

// startsJSON looks past a first line that is no JSON, such as a comment, so that the reader can name that line.
func startsJSON(lines []string) bool {
	isObject := func(line string) bool { return strings.HasPrefix(line, `{"`) && json.Valid([]byte(line)) }
	return jsonStart.MatchString(lines[0]) || slices.ContainsFunc(lines, isObject)
}

// jsonFile reads the records of one file.
type jsonFile struct {
	*rowFile
	// records counts those read so far, and group is the list in which the last one stood.
	records int
	group   string
	// oneGroup says that all have stood in one list. The key of that list is then hardly a label.
	oneGroup bool
	// withoutGroup is what is amiss with the first record, unless the key of its list is its label.
	withoutGroup error
}

// jsonl reads JSON records, or Python literals, in any container.
func (r *reader) jsonl(name string, in io.Reader, emit emitter) error {
	if len(r.Rows.Columns) > 0 && r.Rows.Columns[0].Place > 0 && !r.unlabelled {
		return fmt.Errorf(`%s: JSON has no columns to count; give keys in dataset.columns, `+
			`and places in a list in quotation marks and from 0, as in head = "0"`, name)
	}
	j := &jsonFile{rowFile: r.newRowFile(name), oneGroup: true}
	if err := records.Read(name, in, j.isRecord, j.add); err != nil {
		return err
	}
	switch {
	case j.records == 0:
		return j.errorAt(1, errors.New("the file is empty"))
	case j.oneGroup && j.withoutGroup != nil && !j.layout.labelledByGroup:
		return j.withoutGroup
	}
	return j.finish(emit)
}

func (j *jsonFile) isRecord(v records.Value) bool {
	_, l, err := j.match(records.Record{Value: v, Group: "any"})
	return err == nil || l.refusal != ""
}

func (j *jsonFile) add(record records.Record) error {
	if err := j.enterGroup(record.Group); err != nil {
		return err
	}
	f, l, err := j.match(record)
	if err != nil {
		return err
	}
	j.records++
	if j.records == 1 {
		j.layout = *l
		if _, _, err := j.match(records.Record{Value: record.Value}); err != nil {
			j.withoutGroup = j.errorAt(record.Line, err)
		}
	}
	return j.addRecord(f, l, record.Line)
}

// splitNames are keys of lists that must not be read as one split.
var splitNames = []string{"train", "training", "dev", "val", "valid", "validation", "test"}

func (j *jsonFile) enterGroup(group string) error {
	previous := j.group
	j.group = group
	if j.records == 0 || previous == group {
		return nil
	}
	j.oneGroup = false
	if containsFold(splitNames, previous) && containsFold(splitNames, group) {
		return fmt.Errorf("the file holds both the lists %q and %q; save each split in a file of its own",
			previous, group)
	}
	return nil
}

// match finds the first layout in which a record has all that it needs. If there is none, the first one says why.
func (j *jsonFile) match(record records.Record) (fields, *layout, error) {
	var first *layout
	var firstErr error
	for l := range layoutsOf(record.Value) {
		f, err := j.fieldsIn(l, record)
		if err == nil {
			return f, l, nil
		}
		if first == nil {
			first = l
			firstErr = err
		}
	}
	return fields{}, first, firstErr
}

// errOnePair sends a record on to the later layouts.
var errOnePair = errors.New("the record has one pair, and a list of triples or entities beside it")

// fieldsIn reads a record as one pair if it can, and else as a sentence that lists its pairs.
func (j *jsonFile) fieldsIn(l *layout, record records.Record) (fields, error) {
	if l.refusal != "" {
		return fields{}, fmt.Errorf("this is the layout of %s. %s", l.name, l.refusal)
	}
	one, errOne := j.asOnePair(l, record)
	switch {
	case errOne == nil && hasRole(l.columns, triplesRole):
		return one, errOnePair
	case errOne == nil && (j.unlabelled || !hasRole(j.Rows.Columns, triplesRole)):
		return one, nil
	}
	many, err := j.find(l, record.Value, sentenceRoles)
	if !many.has(triplesRole) && listsTriples(one.get(relationRole)) {
		many.places[triplesRole] = one.places[relationRole]
	}
	switch {
	case !many.has(triplesRole, entitiesRole) && err == nil:
		return one, errOne
	case !many.listsPairs() && err == nil:
		return many, errLacking(sentenceRole, record.Paths())
	}
	return many, err
}

func (j *jsonFile) asOnePair(l *layout, record records.Record) (fields, error) {
	f, err := j.find(l, record.Value, onePairRoles)
	if !f.has(relationRole) && record.Group != "" {
		f.places[relationRole] = place{column: len(f.values)}
		f.values = append(f.values, records.Cell(record.Group))
	}
	lacking := f.lacks(j.unlabelled)
	if lacking != "" && f.isTagged() {
		lacking = f.lacksIfTagged(j.unlabelled)
	}
	if lacking != "" && err == nil {
		return f, errLacking(lacking, record.Paths())
	}
	return f, err
}

// listsTriples tells triples from the names of relations, which a key such as "relations" may hold just as well.
func listsTriples(v records.Value) bool {
	_, areNames := texts(v)
	return v.IsList() && (!areNames || len(v.Items()) == 0)
}
