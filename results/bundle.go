package results

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"repro/internal/files/sealed"
	"repro/results/internal/cachefile"
)

// A bundle is a gzipped run of JSON objects, one for each entry.
var bundleFile = sealed.Kind{Name: "results", Version: 1}

type bundled struct {
	Head json.RawMessage `json:"head"`
	Body json.RawMessage `json:"body"`
}

// Export returns one file with all that the study's report is made from, and the number of its results.
func (s *Store) Export(study *Study) ([]byte, int, error) {
	var keys []Key
	for _, c := range study.Cells {
		if !slices.Contains(keys, c.DataKey) {
			keys = append(keys, c.DataKey)
		}
	}
	for _, j := range study.Jobs {
		keys = append(keys, j.Key)
	}
	entries, err := s.Get(keys...)
	if err != nil {
		return nil, 0, err
	}
	var content bytes.Buffer
	zip := gzip.NewWriter(&content)
	for _, key := range keys {
		e := entries[key]
		if e == nil {
			return nil, 0, fmt.Errorf("the result %x has gone from %s", key[:4], s.Path())
		}
		// Another spec may have computed it. A machine without the data files finds their checksums by these.
		e.Spec, e.Files = study.Spec.Name, study.Files
		record, err := encode(key, e.Head, e.Result)
		if err == nil {
			err = json.NewEncoder(zip).Encode(bundled{record.Head, record.Body})
		}
		if err != nil {
			return nil, 0, err
		}
	}
	err = zip.Close()
	return bundleFile.Seal(content.Bytes()), len(keys), err
}

// Import adds the results of an exported file, all or none, and keeps those that the store has already.
// It returns the heads of all in the file, and how many were new.
func (s *Store) Import(path string) (heads []Head, added int, err error) {
	content, err := bundleFile.Read(path)
	if err != nil {
		return nil, 0, err
	}
	entries, err := decodeBundle(content)
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", path, err)
	}
	var keys []Key
	for _, e := range entries {
		heads, keys = append(heads, e.Head), append(keys, e.Key)
	}
	had, err := s.Get(keys...)
	if err != nil {
		return nil, 0, err
	}
	entries = slices.DeleteFunc(entries, func(e *Entry) bool { return had[e.Key] != nil })
	return heads, len(entries), s.Put(entries...)
}

func decodeBundle(content []byte) (entries []*Entry, err error) {
	zip, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	for decoder := json.NewDecoder(zip); ; {
		var (
			item bundled
			head Head
		)
		if err := decoder.Decode(&item); errors.Is(err, io.EOF) {
			return entries, nil
		} else if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(item.Head, &head); err != nil || head.Job == nil {
			return nil, fmt.Errorf("entry %d holds no job", len(entries)+1)
		}
		e, err := decodeEntry(cachefile.Record{Key: cachefile.Key(KeyOf(*head.Job)), Head: item.Head, Body: item.Body})
		if err != nil {
			return nil, fmt.Errorf("entry %d: %w", len(entries)+1, err)
		}
		entries = append(entries, e)
	}
}
