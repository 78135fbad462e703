package dataset

// Source says where a corpus comes from.
type Source struct {
	Format      Format
	Train, Test []Input
	// Dev is the split on which choices are made, if there is one.
	Dev []Input `json:",omitempty"`
	// Judgements, if there are any, replace the labels of the test split.
	Judgements *Judgements `json:",omitempty"`
	// Encoding is that of text files which are not in UTF-8, UTF-16 or Windows-1252.
	Encoding string
	// Sheet names that of an Excel file, unless its Input does. If both are empty, it is the first that has rows.
	Sheet string `json:",omitempty"`
	// Holdout is the share of the training bags that becomes the test split.
	Holdout float64
	// Relations names the numbered labels of SVMBags and DenseMatrix, from 1.
	Relations []string
	// Predicted lists labels that files of predictions may have, though no bag does.
	Predicted []string `json:",omitempty"`
	// Shape is that of a DenseMatrix.
	Shape Shape
	// Rows sets up the formats that have a row for each sentence.
	Rows Rows
	// Generator sets up a Synthetic corpus.
	Generator Generator
	// Seed seeds the holdout and the generator.
	Seed int64
}

// Input is one file.
type Input struct {
	Path string
	// Only may take just one kind of bag from the file.
	Only Kind
	// Sheet names that of an Excel file.
	Sheet string `json:",omitempty"`
}

// Kind tells bags with a relation from those without. The zero value is both.
type Kind string

// The kinds of bag.
const (
	Positive Kind = "positives"
	Negative Kind = "negatives"
)

// Rows says how to read a file that has a row for each sentence.
type Rows struct {
	Extractor Extractor `json:"features"`
	// NA has more spellings of "no relation" than the usual ones.
	NA []string `json:"na,omitempty"`
	// Separator is that of a Table's fields, and FeatureSeparator that within
	// its column of features. They are found out, and white space, if empty.
	Separator        string `json:"separator,omitempty"`
	FeatureSeparator string `json:"feature_separator,omitempty"`
	// Columns names those of a Table, or the keys of JSON records, that do not have a usual name.
	Columns []Column `json:"columns,omitempty"`
	// Unit says what a bag is. If it is empty, that is an entity pair.
	Unit Unit `json:"unit,omitempty"`
	// Positions says what the entities' positions mean.
	Positions Positions `json:"positions,omitzero"`
	// IgnoreIDs forms the bags by the entities' names, even if they have ids.
	IgnoreIDs bool `json:"ignore_ids,omitempty"`
}

// Positions states what a file's positions mean. What it leaves empty is found out from the file.
type Positions struct {
	End End `json:"end,omitempty"`
	// Base is the number of a sentence's first unit, 0 or 1.
	Base *int         `json:"base,omitempty"`
	Unit PositionUnit `json:"unit,omitempty"`
}

// End says whether the unit at a span's end belongs to the span.
type End string

// The kinds of end.
const (
	EndIncluded End = "included"
	EndExcluded End = "excluded"
)

// PositionUnit is what positions count.
type PositionUnit string

// The units of positions. The tokens of a text are what stands between its spaces.
const (
	InCharacters PositionUnit = "characters"
	InTokens     PositionUnit = "tokens"
)

// Unit is what makes a bag.
type Unit string

// The units.
const (
	// ByPair puts all the rows of an entity pair into one bag.
	ByPair Unit = "pair"
	// BySentence makes each row a bag of its own, with the row's id if it has one.
	BySentence Unit = "sentence"
)

// Extractor sets up the features of raw sentences.
type Extractor struct {
	Window  int  `json:"window" range:"[0,20]" doc:"words on each side of the entities that count"`
	BackOff bool `json:"back_off" doc:"whether single words and word pairs are features too"`
	// MatchCase is false in the models that were exported before it existed, so that they predict as they did.
	MatchCase bool `json:"match_case" doc:"whether a name is sought in its own case first"`
	Rich      bool `json:"rich" doc:"whether the entities' words and shapes, stems, the distance and all other words are features too"`
	MaskNames bool `json:"mask_names" doc:"whether the entities' names are kept out of all features"`
}

// DefaultExtractor has the windows of Mintz et al. (2009), and backs off.
func DefaultExtractor() Extractor { return Extractor{Window: 2, BackOff: true, MatchCase: true} }
