package dataset

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"repro/internal/files/textfile"
)

// maxRecord is the longest bag in bytes, far above any real one.
const maxRecord = 128 << 20

// The fields of Riedel's message Relation, which is a bag.
const (
	sourceField  protowire.Number = 1
	destField    protowire.Number = 2
	relTypeField protowire.Number = 3
	mentionField protowire.Number = 4
)

// The fields of the message RelationMentionRef, which is a mention.
const (
	featureField  protowire.Number = 4
	sentenceField protowire.Number = 5
)

// startsWithRelation looks for a length, and then for the three strings that every Relation has.
func startsWithRelation(start []byte) bool {
	size, n := binary.Uvarint(start)
	if n <= 0 {
		return false
	}
	message := start[n:]
	message = message[:min(size, uint64(len(message)))]
	var found [relTypeField + 1]bool
	// An error does not count, because the start may end within the message.
	_ = eachBytesField(message, func(field protowire.Number, _ []byte) {
		if field <= relTypeField {
			found[field] = true
		}
	})
	return found[sourceField] && found[destField] && found[relTypeField]
}

// riedel reads a run of Relation messages, each after its length. A pair may have one for each of its facts.
func (r *reader) riedel(name string, in io.Reader, emit emitter) error {
	stream, err := textfile.Unzip(in)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	var record bytes.Buffer
	bags := bagList{joinsPairs: true, repeatsMentions: true}
	for number := 1; ; number++ {
		if _, err := stream.Peek(1); errors.Is(err, io.EOF) && number > 1 {
			return emit.all(bags.examples)
		}
		var e Example
		err := readRecord(stream, &record)
		if err == nil {
			e, err = r.riedelBag(record.Bytes())
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the file ends before the record does; is it truncated?")
		}
		if err != nil {
			return fmt.Errorf("%s: record %d: %w", name, number, err)
		}
		bags.add(e)
	}
}

func readRecord(stream *bufio.Reader, record *bytes.Buffer) error {
	size, err := binary.ReadUvarint(stream)
	if err != nil {
		return err
	}
	if size > maxRecord {
		return fmt.Errorf("it promises %d bytes; the limit is %d MiB", size, maxRecord>>20)
	}
	record.Reset()
	_, err = io.CopyN(record, stream, int64(size)) // grows with what is there, not with what is promised
	return err
}

func (r *reader) riedelBag(message []byte) (e Example, err error) {
	var (
		required [relTypeField + 1]*string
		mentions [][]byte
	)
	err = eachBytesField(message, func(field protowire.Number, value []byte) {
		if field == mentionField {
			mentions = append(mentions, value)
		} else if field <= relTypeField {
			required[field] = new(string(value))
		}
	})
	if err != nil {
		return e, err
	}
	if required[sourceField] == nil || required[destField] == nil || required[relTypeField] == nil {
		return e, errors.New("it lacks sourceGuid, destGuid or relType; is this a file of entities or documents?")
	}
	e.Bag = pairBag(validUTF8(*required[sourceField]), validUTF8(*required[destField]))
	for relation := range strings.SplitSeq(validUTF8(*required[relTypeField]), ",") {
		relation = strings.TrimSpace(relation)
		if relation != "NA" && relation != "" {
			e.Labels = append(e.Labels, r.relations.id(relation))
		}
	}
	for _, message := range mentions {
		mention, sentence, err := r.riedelMention(message)
		if err != nil {
			return e, err
		}
		e.Mentions = append(e.Mentions, mention)
		e.Sentences = append(e.Sentences, sentence)
	}
	return e, nil
}

func (r *reader) riedelMention(message []byte) (Mention, Sentence, error) {
	var (
		occurrences []Occurrence
		sentence    Sentence
	)
	err := eachBytesField(message, func(field protowire.Number, value []byte) {
		switch field {
		case featureField:
			occurrences = append(occurrences, Occurrence{Feature: r.features.idOfBytes(value), Count: 1})
		case sentenceField:
			sentence.Text = string(value)
		}
	})
	return newMention(occurrences), sentence, err
}

var errNotRelation = errors.New("it is not a Relation message")

// eachBytesField visits the strings and messages of a message, and skips its numbers.
func eachBytesField(message []byte, visit func(protowire.Number, []byte)) error {
	for len(message) > 0 {
		// Package protowire reports a fault as a negative size.
		field, kind, size := protowire.ConsumeTag(message)
		// The schema has no groups, and to skip one would take a recursion as deep as the file likes.
		if size < 0 || kind == protowire.StartGroupType {
			return errNotRelation
		}
		message = message[size:]
		var value []byte
		if kind == protowire.BytesType {
			value, size = protowire.ConsumeBytes(message)
		} else {
			size = protowire.ConsumeFieldValue(field, kind, message)
		}
		if size < 0 {
			return errNotRelation
		}
		if kind == protowire.BytesType {
			visit(field, value)
		}
		message = message[size:]
	}
	return nil
}
