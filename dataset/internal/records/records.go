// Package records takes the records out of a file of JSON or of Python literals. They may follow each other, as
// lines do, or stand in an array, or in an object of lists, as in FewRel. Line breaks mean nothing.
//
// encoding/json decodes each record, but cannot find them: it takes no Python literals, counts no lines, and
// reads a value of any size. The scanner here holds one record at a time, within limits.
package records

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"repro/internal/files/textfile"
)

// Record is an object of a file.
type Record struct {
	Value
	// Line is where it starts.
	Line int
	// Group is the key of its list, if the file is an object of lists.
	Group string
}

// Read calls each for the records of a file, and calls it name in errors. An error of each gets its record's line.
// An object of lists looks like a record that holds lists, so isRecord must say whether an item is a record itself.
func Read(name string, in io.Reader, isRecord func(Value) bool, each func(Record) error) error {
	r := &reader{scanner: scanner{lines: textfile.NewPieces(name, in)}, isRecord: isRecord, each: each}
	err := r.file()
	if r.lines.Err() != nil { // it explains why the text has ended
		return r.lines.Err()
	}
	if err != nil {
		return r.lines.ErrorAt(r.start, err)
	}
	return nil
}

type reader struct {
	scanner
	isRecord func(Value) bool
	each     func(Record) error
	// start is the line of the value that is being read.
	start int
	// keyedRecords says that a record has stood under a key of its own.
	keyedRecords bool
	// begun says that any record has been read. Until then, notes has the objects that stood under a key.
	begun bool
	notes []Record
}

// next returns the byte with which the next value starts, and notes its line.
func (r *reader) next() byte {
	c := r.peek()
	if c != end {
		r.start = r.line
	}
	return c
}

// file reads one container after another, as there are where files were joined.
func (r *reader) file() error {
	mayBeGroups := true
	for {
		var err error
		switch c := r.next(); {
		case c == end:
			return nil
		case c == '[':
			err = r.list("")
		case c == '{' && mayBeGroups:
			mayBeGroups, err = r.object()
		default:
			err = r.one("")
		}
		if err != nil {
			return err
		}
		r.skip(',')
	}
}

// one reads a record.
func (r *reader) one(group string) error {
	if r.next() != '{' {
		return fmt.Errorf("expected a {…} record, but found %s", r.found())
	}
	v, err := r.parsed()
	if err != nil {
		return err
	}
	r.begun = true
	return r.each(Record{Value: v, Line: r.start, Group: group})
}

func (r *reader) parsed() (Value, error) {
	text, err := r.value()
	if err != nil {
		return Value{}, err
	}
	v, err := Parse(text)
	if err != nil {
		return Value{}, fmt.Errorf("the record that starts here is not valid JSON: %w", err)
	}
	return v, nil
}

// list reads an array of records.
func (r *reader) list(group string) error {
	return r.items('[', ']', func() error { return r.one(group) })
}

// items reads what stands between two brackets, apart by commas.
func (r *reader) items(opening, closing byte, item func() error) error {
	r.skip(opening)
	for !r.skip(closing) {
		if err := item(); err != nil {
			return err
		}
		if c := r.next(); c != closing && !r.skip(',') {
			return fmt.Errorf("expected a comma or %c, but found %s", closing, r.found())
		}
	}
	return nil
}

// object reads an object as a record or, if it holds records, as their container, and reports which it was.
func (r *reader) object() (isGroups bool, err error) {
	start := r.start
	isWhole := func() bool {
		text, err := r.value()
		return err == nil && r.holdsRecord(text)
	}
	holdsRecords := func() bool { return errors.Is(r.members(r.probe), errHoldsRecords) }
	// Any error shows again when the object is read as a record.
	whole, err := r.lookAhead(isWhole)
	if err == nil && !whole {
		isGroups, err = r.lookAhead(holdsRecords)
	}
	r.start = start
	switch {
	case err != nil:
		return false, err
	case isGroups:
		return true, r.members(r.group)
	}
	return false, r.one("")
}

// members calls member with each key of an object, when the key's value comes next.
func (r *reader) members(member func(key string) error) error {
	return r.items('{', '}', func() error {
		r.next()
		text, err := r.value()
		if err != nil {
			return err
		}
		key, err := Parse(text)
		if err != nil || !r.skip(':') {
			return fmt.Errorf("expected a key and a colon, but found %s", textfile.Excerpt(text))
		}
		return member(key.Text())
	})
}

var errHoldsRecords = errors.New("the object holds records")

// probe skips a member, but stops with errHoldsRecords if it is a record, or a list that starts with one.
func (r *reader) probe(string) error {
	first := true
	item := func() error {
		text, err := r.value()
		if err != nil || r.tape.Len() > MaxBytes {
			return errors.Join(err, errTooLong)
		}
		if first && r.holdsRecord(text) {
			return errHoldsRecords
		}
		first = false
		return nil
	}
	if r.peek() == '[' {
		return r.items('[', ']', item)
	}
	return item()
}

func (r *reader) holdsRecord(text string) bool {
	v, err := Parse(text)
	return err == nil && v.IsObject() && r.isRecord(v)
}

// group reads a member of an object that holds records. It skips what is no record, such as a version number.
func (r *reader) group(key string) error {
	_, errIndex := strconv.Atoi(key)
	switch c := r.next(); {
	case c == '[':
		return r.items('[', ']', func() error {
			if c := r.next(); c == '{' || c == '[' {
				return r.one(key)
			}
			_, err := r.value()
			return err
		})
	case errIndex == nil: // what stands under a row's index must be a record
		return r.one("")
	case c == '{':
		return r.keyed()
	}
	_, err := r.value()
	return err
}

// keyed reads an object that stands under a key of its own, such as its id. Once such records have begun, every
// object must be one. An earlier object is a note on the file, unless it shares a key with the first record.
func (r *reader) keyed() error {
	v, err := r.parsed()
	if err != nil {
		return err
	}
	record := Record{Value: v, Line: r.start}
	if !r.keyedRecords && !r.isRecord(v) {
		if !r.begun { // the look ahead has found a record, so the notes before it are few
			r.notes = append(r.notes, record)
		}
		return nil
	}
	r.keyedRecords = true
	r.begun = true
	faulty := slices.DeleteFunc(r.notes, func(note Record) bool { return !sharesKey(note.Value, v) })
	r.notes = nil
	for _, record := range append(faulty, record) {
		r.start = record.Line
		if err := r.each(record); err != nil {
			return err
		}
	}
	return nil
}

func sharesKey(a, b Value) bool {
	object, _ := b.raw.(map[string]any)
	keys, _ := a.Members()
	return slices.ContainsFunc(keys, func(key string) bool {
		_, ok := object[key]
		return ok
	})
}
