package dataset

import (
	"io"
	"slices"

	"repro/internal/files/textfile"
	"repro/internal/files/workbook"
)

// Format names a way to store bags. docs/data.md describes each.
type Format string

// The formats that Load reads.
const (
	SVMBags     Format = "svm-bags"
	DenseMatrix Format = "dense-matrix"
	USchema     Format = "uschema"
	Riedel      Format = "riedel"
	JSONL       Format = "jsonl"
	Table       Format = "table"
	Tagged      Format = "tagged"
	Synthetic   Format = "synthetic"
)

// definition is all that is known about a format.
type definition struct {
	name Format
	doc  string
	// keys are those under [dataset] that the format takes, beside commonKeys.
	keys              []string
	hasRows           bool
	countsRepeatsOnce bool
	// repeatsMentions says that a pair may have a record for each of its facts, each with all its mentions.
	repeatsMentions bool
	// marksTestPart says that a file may mark some of its pairs, which judgements then make the test split.
	marksTestPart bool

	// parse reads one file. A format that has no files has generate in its place.
	parse    parser
	generate func(*reader) (*Corpus, error)
	// divide is set if the training file holds the test bags too. It tells the two apart.
	divide func(*reader, []Example) (*Corpus, error)

	// Detect knows a binary format by the start of a file, and a text format
	// by the first few lines that are not blank, which it has trimmed.
	matchesStart func(start []byte) bool
	matchesLines func(lines []string) bool
}

// parser reads the bags of a file, and calls it name in errors.
type parser func(r *reader, name string, in io.Reader, emit emitter) error

// commonKeys are the keys under [dataset] that every format takes.
var commonKeys = []string{"format", "negatives"}

// definitions is the table of formats. If a file matches two text formats, Detect takes the earlier one.
var definitions = []definition{
	{
		name:         SVMBags,
		doc:          "bags of numbered labels and features, with a line for each mention",
		keys:         []string{"train", "dev", "test", "judgements", "holdout", "encoding", "relations"},
		parse:        byLines((*reader).svmBags),
		matchesLines: firstLine(isWholeNumber),
	},
	{
		name:         DenseMatrix,
		doc:          "one matrix of 0 and 1, with a row for each training bag and test bag",
		keys:         []string{"train", "encoding", "relations", "shape"},
		parse:        byLines((*reader).denseMatrix),
		divide:       (*reader).divideMatrix,
		matchesLines: firstLine(isMatrixRow),
	},
	{
		name:              USchema,
		doc:               "the cells of a universal-schema matrix, one on each line",
		keys:              []string{"train", "dev", "test", "judgements", "holdout", "encoding"},
		countsRepeatsOnce: true,
		marksTestPart:     true,
		parse:             byLines((*reader).uschema),
		matchesLines:      firstLine(isCell),
	},
	{
		name:            Riedel,
		doc:             "Riedel's protobuf records, one for each entity pair or for each of its facts",
		repeatsMentions: true,
		keys:            []string{"train", "dev", "test", "judgements", "holdout"},
		parse:           (*reader).riedel,
		matchesStart:    startsWithRelation,
	},
	{
		name: JSONL,
		doc:  "JSON records as lines, an array or an object of lists: OpenNRE, TACRED, FewRel, triple lists and more",
		keys: []string{
			"train", "dev", "test", "judgements", "holdout", "encoding", "features", "na", "not_na", "unit",
			"columns", "positions", "ignore_ids",
		},
		hasRows:      true,
		parse:        (*reader).jsonl,
		matchesLines: startsJSON,
	},
	{
		name: Table,
		doc:  "CSV, TSV or Excel, with a row for each sentence",
		keys: []string{
			"train", "dev", "test", "judgements", "holdout", "encoding", "features", "na", "not_na", "unit",
			"columns", "positions", "ignore_ids", "separator", "feature_separator", "sheet",
		},
		hasRows:      true,
		parse:        (*reader).table,
		matchesStart: workbook.Is,
	},
	{
		name: Tagged,
		doc:  "numbered sentences with <e1> and <e2>, each followed by its label: SemEval-2010 task 8 and KBP37",
		keys: []string{
			"train", "dev", "test", "judgements", "holdout", "encoding", "features", "na", "not_na", "unit",
		},
		hasRows:      true,
		parse:        byLines((*reader).tagged),
		matchesLines: startsTagged,
	},
	{
		name:     Synthetic,
		doc:      "no file, but a seeded corpus with the flaws of distant supervision",
		keys:     []string{"synthetic"},
		generate: (*reader).generate,
	},
}

// byLines makes the parser of a text format.
func byLines(parse func(*reader, *textfile.Lines, emitter) error) parser {
	return func(r *reader, name string, in io.Reader, emit emitter) error {
		return parse(r, textfile.NewLines(name, in), emit)
	}
}

// firstLine makes the test of a format that its first line shows.
func firstLine(matches func(line string) bool) func(lines []string) bool {
	return func(lines []string) bool { return matches(lines[0]) }
}

// definition returns the format's row of the table, or an empty row if it is unknown.
func (f Format) definition() definition {
	i := slices.IndexFunc(definitions, func(d definition) bool { return d.name == f })
	if i < 0 {
		return definition{}
	}
	return definitions[i]
}

// Formats lists every format.
func Formats() []Format {
	formats := make([]Format, len(definitions))
	for i, d := range definitions {
		formats[i] = d.name
	}
	return formats
}

// Doc says in one line what the format holds.
func (f Format) Doc() string { return f.definition().doc }

// Takes reports whether the format has a use for a key under [dataset] in a spec, such as "holdout".
func (f Format) Takes(key string) bool {
	return slices.Contains(commonKeys, key) || slices.Contains(f.definition().keys, key)
}

// HasRows reports whether the format has a row for each sentence, from which bags are formed.
func (f Format) HasRows() bool { return f.definition().hasRows }

// CountsRepeatsOnce reports whether a line that repeats an earlier one adds nothing but a count in Flaws.Duplicates.
func (f Format) CountsRepeatsOnce() bool { return f.definition().countsRepeatsOnce }

// MarksTestPart reports whether a training file can say which of its pairs are to be tested against Judgements.
func (f Format) MarksTestPart() bool { return f.definition().marksTestPart }
