package results

import (
	"bytes"
	"cmp"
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
	// Run goes with the first entry, where the first release skips it. So that release can still import the file.
	Run *record `json:"run,omitempty"`
}

// bundle is the content of a file. One of the first release has no run.
type bundle struct {
	entries []*Entry
	run     *record
}

// Export returns one file with all that the study's report is made from, and the number of its results.
func (s *Store) Export(study *Study) ([]byte, int, error) {
	run := study.record()
	keys := run.keys()
	entries, err := s.Get(keys...)
	if err != nil {
		return nil, 0, err
	}
	b := bundle{run: &run}
	for _, key := range keys {
		e := entries[key]
		if e == nil {
			return nil, 0, fmt.Errorf("the result %x has gone from %s", key[:4], s.Path())
		}
		// Another spec may have computed it. A machine without the data files finds their checksums by these.
		e.Spec = study.Spec.Name
		e.Files = study.Files
		e.Folder = "" // it means nothing on another machine
		b.entries = append(b.entries, e)
	}
	file, err := b.encode()
	return file, len(keys), err
}

func (b bundle) encode() ([]byte, error) {
	var content bytes.Buffer
	zip := gzip.NewWriter(&content)
	for i, e := range b.entries {
		encoded, err := encode(e.Key, e.Head, e.Result)
		if err != nil {
			return nil, err
		}
		item := bundled{Head: encoded.Head, Body: encoded.Body}
		if i == 0 {
			item.Run = b.run
		}
		if err := json.NewEncoder(zip).Encode(item); err != nil {
			return nil, err
		}
	}
	err := zip.Close()
	return bundleFile.Seal(content.Bytes()), err
}

// Import adds the results of an exported file, all or none, and keeps those that the store has already.
// It returns the heads of all in the file, and how many were new.
func (s *Store) Import(path string) (heads []Head, added int, err error) {
	b, err := readBundle(path)
	if err != nil {
		return nil, 0, err
	}
	var keys []Key
	for _, e := range b.entries {
		heads = append(heads, e.Head)
		keys = append(keys, e.Key)
	}
	had, err := s.Get(keys...)
	if err != nil {
		return nil, 0, err
	}
	fresh := slices.DeleteFunc(b.entries, func(e *Entry) bool { return had[e.Key] != nil })
	return heads, len(fresh), s.Put(fresh...)
}

func readBundle(path string) (bundle, error) {
	content, err := bundleFile.Read(path)
	if err != nil {
		return bundle{}, err
	}
	zip, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil {
		return bundle{}, fmt.Errorf("%s: %w", path, err)
	}
	b, err := decodeBundle(zip)
	if err != nil {
		return bundle{}, fmt.Errorf("%s: entry %d: %w", path, len(b.entries)+1, err)
	}
	return b, nil
}

// decodeBundle returns the entries before the first bad one, with its error.
func decodeBundle(r io.Reader) (b bundle, err error) {
	decoder := json.NewDecoder(r)
	for {
		var item bundled
		err := decoder.Decode(&item)
		if errors.Is(err, io.EOF) {
			return b, nil
		}
		if err != nil {
			return b, err
		}
		var head Head
		if err := json.Unmarshal(item.Head, &head); err != nil || head.Job == nil {
			return b, errors.New("it holds no job")
		}
		e, err := decodeEntry(cachefile.Record{Key: cachefile.Key(KeyOf(*head.Job)), Head: item.Head, Body: item.Body})
		if err != nil {
			return b, err
		}
		b.entries = append(b.entries, e)
		b.run = cmp.Or(b.run, item.Run)
	}
}
