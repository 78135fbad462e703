package job

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"

	"repro/dataset"
)

// Loader turns a data set's files into the bags of its jobs. One description both makes the key of
// the Read and says how the files are read, so the two cannot disagree. A Loader is not safe for concurrent use.
type Loader struct {
	source  dataset.Source
	all     *dataset.Corpus
	corpora map[dataset.Negatives]*Corpus
}

// NewLoader takes a source that has each file's SHA-256 in place of its path, since a file's name shapes no result.
func NewLoader(source dataset.Source) *Loader {
	return &Loader{source: source, corpora: make(map[dataset.Negatives]*Corpus)}
}

// Source returns what NewLoader was given.
func (l *Loader) Source() dataset.Source { return l.source }

// Job returns the job that describes the data, with one choice of negative bags. It still lacks its Code.
func (l *Loader) Job(keep dataset.Negatives) Job {
	// The whole source goes in, so that a new field of it cannot be left out of the key.
	source, _ := json.Marshal(l.source) // it holds only strings and finite numbers
	params := []Setting{{Name: "source", Value: string(source)}, {Name: "negatives", Value: fmt.Sprintf("%+v", keep)}}
	return Job{Kind: Read, Params: params, Seed: l.source.Seed}
}

// Loaded reports whether Load has succeeded.
func (l *Loader) Loaded() bool { return l.all != nil }

// Load reads the files from their paths, in the order train, dev, test, judgements.
func (l *Loader) Load(paths []string) error {
	inputs := slices.Concat(l.source.Train, l.source.Dev, l.source.Test)
	testEnd := len(inputs)
	if l.source.Judgements != nil {
		inputs = append(inputs, dataset.Input{Path: l.source.Judgements.Path})
	}
	located := slices.Clone(inputs)
	for i := range located {
		located[i].Path = paths[i]
	}
	source := l.source
	devStart := len(source.Train)
	testStart := devStart + len(source.Dev)
	source.Train = located[:devStart]
	source.Dev = located[devStart:testStart]
	source.Test = located[testStart:testEnd]
	if source.Judgements != nil {
		source.Judgements = new(*source.Judgements)
		source.Judgements.Path = paths[testEnd]
	}
	all, err := dataset.Load(source)
	if err != nil {
		return err
	}
	for i, input := range inputs {
		if err := CheckUnchanged(paths[i], input.Path); err != nil {
			return err
		}
	}
	l.all = all
	return nil
}

// Corpus returns the loaded bags, with one choice of negative ones.
func (l *Loader) Corpus(keep dataset.Negatives) (*Corpus, error) {
	if l.corpora[keep] == nil {
		corpus, err := NewCorpus(l.all, keep)
		if err != nil {
			return nil, err
		}
		corpus.read = l.Job(keep)
		l.corpora[keep] = corpus
	}
	return l.corpora[keep], nil
}

// CheckUnchanged returns an error unless a file that has just been read has the SHA-256 that keys were made from.
func CheckUnchanged(path, checksum string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return err
	}
	if hex.EncodeToString(hash.Sum(nil)) != checksum {
		return fmt.Errorf("%s changed during the run; run again", path)
	}
	return nil
}
