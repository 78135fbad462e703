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

// The fields of Riedel's messages Relation and RelationMentionRef.
const (
	sourceField, destField, relTypeField, mentionField protowire.Number = 1, 2, 3, 4
	featureField, sentenceField                        protowire.Number = 4, 5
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

// riedel reads a run of Relation messages, each after its length.
func (r *reader) riedel(name string, in io.Reader, emit emitter) error {
	stream, err := textfile.Unzip(in)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	var record bytes.Buffer
	for number := 1; ; number++ {
		if _, err := stream.Peek(1); errors.Is(err, io.EOF) && number > 1 {
			return nil
		}
		var e Example
		if err = readRecord(stream, &record); err == nil {
			e, err = r.riedelBag(record.Bytes())
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the file ends before the record does; is it truncated?")
		}
		if err != nil {
			return fmt.Errorf("%s: record %d: %w", name, number, err)
		}
		if err := emit(e); err != nil {
			return err
		}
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
	e.Bag = pairBag(strings.ToValidUTF8(*required[sourceField], "\ufffd"), strings.ToValidUTF8(*required[destField], "\ufffd"))
	for relation := range strings.SplitSeq(strings.ToValidUTF8(*required[relTypeField], "\ufffd"), ",") {
		if relation = strings.TrimSpace(relation); relation != "NA" && relation != "" {
			e.Labels = append(e.Labels, r.relations.id(relation))
		}
	}
	for _, mention := range mentions {
		var (
			occurrences []Occurrence
			sentence    Sentence
		)
		err := eachBytesField(mention, func(field protowire.Number, value []byte) {
			switch field {
			case featureField:
				occurrences = append(occurrences, Occurrence{r.features.idOfBytes(value), 1})
			case sentenceField:
				sentence.Text = string(value)
			}
		})
		if err != nil {
			return e, err
		}
		e.Mentions, e.Sentences = append(e.Mentions, newMention(occurrences)), append(e.Sentences, sentence)
	}
	return e, nil
}

// eachBytesField visits the strings and messages of a message, and skips its numbers.
func eachBytesField(message []byte, visit func(protowire.Number, []byte)) error {
	for len(message) > 0 {
		field, kind, n := protowire.ConsumeTag(message)
		if n >= 0 {
			message, n = message[n:], -1
			if kind == protowire.BytesType {
				var value []byte
				if value, n = protowire.ConsumeBytes(message); n >= 0 {
					visit(field, value)
				}
			} else if kind != protowire.StartGroupType { // the schema has no groups, and they nest
				n = protowire.ConsumeFieldValue(field, kind, message)
			}
		}
		if n < 0 {
			return errors.New("it is not a Relation message")
		}
		message = message[n:]
	}
	return nil
}
