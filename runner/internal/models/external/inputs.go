package external

import (
	"bufio"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"

	"repro/dataset"
	"repro/internal/job"
)

// inputFormat is the version of the files that a command gets.
const inputFormat = 1

// The files with the bags.
const trainName, devName, testName = "train.jsonl", "dev.jsonl", "test.jsonl"

type jobFile struct {
	Format    int                        `json:"format"`
	Params    map[string]json.RawMessage `json:"params"`
	Seed      int64                      `json:"seed"`
	Theta     int                        `json:"theta"`
	Relations []string                   `json:"relations"`
	Kind      string                     `json:"kind"`
}

// KindOf says what a job is for. Only the outputs of the final fit are for the test set.
func KindOf(j job.Job) string {
	switch j.Kind {
	case job.Fold:
		return "fold"
	case job.Dev:
		return "dev"
	default:
		return "final"
	}
}

type bagLine struct {
	ID   string `json:"id"`
	Head string `json:"head,omitempty"`
	Tail string `json:"tail,omitempty"`
	// Relations is empty for an NA bag, and absent for a test bag.
	Relations []string      `json:"relations,omitzero"`
	Mentions  []mentionLine `json:"mentions"`
}

type mentionLine struct {
	Features map[string]float32 `json:"features"`
	Text     string             `json:"text,omitempty"`
	Head     string             `json:"head,omitempty"`
	Tail     string             `json:"tail,omitempty"`
	tokenized
	HeadType string `json:"head_type,omitempty"`
	TailType string `json:"tail_type,omitempty"`
}

// writeInputs writes job.json, train.jsonl, test.jsonl and perhaps dev.jsonl into a folder.
func writeInputs(dir string, j job.Job, task *dataset.Task) error {
	described := jobFile{
		Format:    inputFormat,
		Params:    make(map[string]json.RawMessage),
		Seed:      j.SeedOfModel(),
		Theta:     j.Theta,
		Relations: task.Relations,
		Kind:      KindOf(j),
	}
	for _, setting := range j.Params {
		described.Params[setting.Name] = json.RawMessage(setting.Value)
	}
	testLine := func(i int) bagLine { return newBagLine(task, task.Test[i]) }
	return errors.Join(
		writeLines(filepath.Join(dir, "job.json"), 1, func(int) jobFile { return described }),
		writeLines(filepath.Join(dir, testName), len(task.Test), testLine),
		writeExamples(filepath.Join(dir, trainName), task, task.Train),
		writeDev(filepath.Join(dir, devName), task),
	)
}

// writeDev writes no file if there is no dev split, which is how a command can tell.
func writeDev(path string, task *dataset.Task) error {
	if len(task.Dev) == 0 {
		return nil
	}
	return writeExamples(path, task, task.Dev)
}

// writeExamples writes bags with their relations.
func writeExamples(path string, task *dataset.Task, examples []dataset.Example) error {
	return writeLines(path, len(examples), func(i int) bagLine {
		line := newBagLine(task, examples[i].Bag)
		line.Relations = []string{}
		for _, label := range examples[i].Labels {
			line.Relations = append(line.Relations, task.Relations[label])
		}
		return line
	})
}

func newBagLine(task *dataset.Task, bag dataset.Bag) bagLine {
	line := bagLine{ID: bag.ID, Head: bag.Head, Tail: bag.Tail, Mentions: make([]mentionLine, len(bag.Mentions))}
	for i, mention := range bag.Mentions {
		m := &line.Mentions[i]
		m.Features = make(map[string]float32, len(mention))
		for _, o := range mention {
			m.Features[task.FeatureNames[o.Feature]] = o.Count
		}
		if i < len(bag.Sentences) {
			sentence := bag.Sentences[i]
			m.Text, m.Head, m.Tail = sentence.Text, sentence.Head, sentence.Tail
			m.tokenized = tokenize(sentence)
			m.HeadType, m.TailType = sentence.HeadType, sentence.TailType
		}
	}
	return line
}

// writeLines never replaces a file.
func writeLines[T jobFile | bagLine](path string, count int, line func(int) T) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file)
	encoder := json.NewEncoder(buffered)
	encoder.SetEscapeHTML(false)
	for i := 0; i < count && err == nil; i++ {
		err = encoder.Encode(line(i))
	}
	return errors.Join(err, buffered.Flush(), file.Close())
}
