package experiments

import (
	"cmp"
	"encoding/hex"
	"errors"
	"net/url"
	"slices"
	"strings"

	"repro/dataset"
	"repro/experiments/internal/tomltree"
	"repro/internal/files/textfile"
	"repro/internal/settings/param"
)

// readDataset reads the table [dataset]. The error for an unknown key lists
// the valid ones in the order in which they are first asked for here.
func (p parser) readDataset() {
	n, d := p.root.Get("dataset"), &p.Dataset
	if n.IsString() {
		p.borrowDataset(n)
		return
	}
	d.Format = tomltree.OneOf(n.Get("format").Required(), "", dataset.Formats()...)
	d.Train = readSplit(n.Get("train"), d.Format)
	d.Dev = readSplit(n.Get("dev"), d.Format)
	d.Test = readSplit(n.Get("test"), d.Format)
	d.Judgements = readJudgements(n.Get("judgements"))
	d.Holdout = n.Get("holdout").Float(0, "(0,1)")
	relations, shape, synthetic := n.Get("relations"), n.Get("shape"), n.Get("synthetic")
	negatives := n.Get("negatives")
	d.Negatives = readNegatives(negatives)
	d.NegativesStated = negatives.IsString() || negatives.Has("test") || p.root.Has("grid", "test_negatives")
	d.Relations = readRelations(relations)

	if d.Format == "" || d.Format.Takes("encoding") {
		d.Encoding = readEncoding(n.Get("encoding"))
	} else {
		refuseUnused(n, d.Format, "encoding")
	}
	if d.Format.HasRows() {
		d.Rows = readRows(n)
		d.Rows.NA = readStrings(n.Get("na"))
		d.NotNA = readStrings(n.Get("not_na"))
		d.Sheet = n.Get("sheet").String("")
		d.Rows.Extractor = dataset.DefaultExtractor()
		readParams(n.Get("features"), &d.Rows.Extractor)
	}
	refuseUnused(n, d.Format, "features", "na", "not_na", "unit", "columns", "separator", "feature_separator", "sheet")
	refuseUnused(n, d.Format, "positions", "ignore_ids")
	if d.Format == "" { // that mistake is on record, and leaves open which files are needed
		return
	}

	refuseUnused(n, d.Format, "train", "dev", "test", "judgements", "holdout", "relations", "shape", "synthetic")
	if d.Format.Takes("synthetic") {
		d.Generator = dataset.DefaultGenerator()
		readParams(synthetic, &d.Generator)
	}
	mayLackTrain := d.Format.Takes("test") && d.TestOnly() // checkTestOnly asks for it if a model needs it
	if d.Format.Takes("train") && !mayLackTrain {
		n.Get("train").Required()
	}
	if d.Format.Takes("shape") && len(d.Train) > 0 {
		d.Shape = readShape(shape, n.Get("train"), d.Train)
	}
	if d.Format.Takes("test") {
		requireOneTestSplit(n.Get("test"), n.Get("holdout"), d.Judgements != nil && d.Format.MarksTestPart())
	}
}

// refuseUnused records a mistake for each of the keys that the table has, but the format does not take.
// A format that is missing or misspelt is a mistake of its own, and no key is blamed for it.
func refuseUnused(table *tomltree.Node, format dataset.Format, keys ...string) {
	for _, key := range keys {
		if node := table.Get(key); node.Exists() && format != "" && !format.Takes(key) {
			node.Errorf("the format %s has no use for this key", format)
		}
	}
}

// requireOneTestSplit lets the spec give none if the training file marks one.
func requireOneTestSplit(test, holdout *tomltree.Node, marked bool) {
	switch {
	case test.Exists() && holdout.Exists():
		holdout.Errorf("give either test or holdout, not both")
	case !test.Exists() && !holdout.Exists() && !marked:
		test.Errorf("give the test files, or a share of the training bags as holdout")
	}
}

// readNegatives reads one choice for both splits, or a table with a choice for each.
func readNegatives(n *tomltree.Node) dataset.Negatives {
	if n.IsTable() {
		return dataset.Negatives{Train: readKeep(n.Get("train")), Test: readKeep(n.Get("test"))}
	}
	keep := readKeep(n)
	return dataset.Negatives{Train: keep, Test: keep}
}

// Reading returns a source with assignments such as dataset.format=table applied. They may set only how a file is read.
func Reading(source dataset.Source, assignments ...string) (dataset.Source, error) {
	doc, err := tomltree.Parse("--set", strings.NewReader(""))
	for _, assignment := range assignments {
		err = errors.Join(err, doc.Set(assignment))
	}
	if err != nil {
		return source, err
	}
	n := doc.Root.Get("dataset")
	source.Format = tomltree.OneOf(n.Get("format"), source.Format, dataset.Formats()...)
	source.Encoding = readEncoding(n.Get("encoding"))
	source.Sheet = n.Get("sheet").String(source.Sheet)
	rows := readRows(n)
	source.Rows.Unit = cmp.Or(rows.Unit, source.Rows.Unit)
	source.Rows.Separator = cmp.Or(rows.Separator, source.Rows.Separator)
	source.Rows.FeatureSeparator = cmp.Or(rows.FeatureSeparator, source.Rows.FeatureSeparator)
	source.Rows.IgnoreIDs = n.Get("ignore_ids").Bool(source.Rows.IgnoreIDs)
	if n.Has("positions") {
		source.Rows.Positions = rows.Positions
	}
	if n.Has("columns") {
		source.Rows.Columns = rows.Columns
	}
	return source, doc.Err()
}

func readEncoding(n *tomltree.Node) string {
	name := n.String("")
	if _, err := textfile.Recode(strings.NewReader(""), name); err != nil && n.IsString() {
		n.Errorf("%w", err)
	}
	return name
}

// readRows reads the keys that say how rows are found, and how they form bags.
func readRows(n *tomltree.Node) dataset.Rows {
	separator := n.Get("separator")
	rows := dataset.Rows{
		Separator:        separator.String(""),
		FeatureSeparator: n.Get("feature_separator").String(""),
		Unit:             tomltree.OneOf(n.Get("unit"), "", dataset.ByPair, dataset.BySentence),
		Positions:        readPositions(n.Get("positions")),
		IgnoreIDs:        n.Get("ignore_ids").Bool(false),
	}
	if separator.IsString() && (len(rows.Separator) != 1 || strings.ContainsAny(rows.Separator, "\"\r\n")) {
		separator.Errorf(`expected one ASCII character, such as ";" or "\t"`)
	}
	n.Get("columns").Table()
	for _, role := range dataset.Roles() {
		node := n.Get("columns").Get(string(role))
		if !node.Exists() {
			continue
		}
		column := dataset.Column{Role: role}
		if node.IsString() {
			column.Name = node.String("")
		} else {
			column.Place = readPlace(node)
		}
		rows.Columns = append(rows.Columns, column)
		if (column.Place == 0) != (rows.Columns[0].Place == 0) {
			node.Errorf("give either the names of a header, or places in a file without one, but not both")
		}
	}
	return rows
}

func readPlace(n *tomltree.Node) int {
	place := n.Int(1, "[0,1e6]")
	if place == 0 {
		n.Errorf(`a table's columns count from 1; the places in a JSON list count from 0, but need quotation marks, ` +
			`as in --set 'dataset.columns={head = "0", tail = "1", relation = "2"}'`)
	}
	return max(1, place)
}

func readPositions(n *tomltree.Node) dataset.Positions {
	n.Table()
	p := dataset.Positions{
		End:  tomltree.OneOf(n.Get("end"), "", dataset.EndIncluded, dataset.EndExcluded),
		Unit: tomltree.OneOf(n.Get("unit"), "", dataset.InCharacters, dataset.InTokens),
	}
	if base := n.Get("base"); base.Exists() {
		p.Base = new(base.Int(0, "[0,1]"))
	}
	return p
}

// readParams overwrites the parameters that the table names.
func readParams[T any](table *tomltree.Node, params *T) {
	for _, field := range param.Fields(*params) {
		if err := param.Set(params, field.Name, table.Get(field.Name).Param(field)); err != nil {
			table.Errorf("%w", err)
		}
	}
}

func readKeep(n *tomltree.Node) bool { return tomltree.OneOf(n, "drop", "drop", "keep") == "keep" }

func readRelations(n *tomltree.Node) (names []string) {
	for _, item := range n.SomeItems() {
		name := item.String("?")
		if item.IsString() && (name == "" || slices.Contains(names, name)) {
			item.Errorf("the name %q is empty or given twice", name)
		}
		names = append(names, name)
	}
	return names
}

// readShape reads the shape of a matrix, or takes it from the name of the one training file.
func readShape(n, train *tomltree.Node, files []Input) dataset.Shape {
	if len(files) > 1 || files[0].Only != "" {
		train.Errorf("a dense matrix is one whole file")
		return dataset.Shape{}
	}
	if !n.Exists() {
		shape, ok := dataset.ShapeFromName(files[0].Path)
		if !ok {
			train.Errorf("the file's name does not end in _<train>_<test>_<features>_<labels>; " +
				"give those four as dataset.shape = { train = …, test = …, features = …, labels = … }")
		}
		return shape
	}
	count := func(name string) int { return n.Get(name).Required().Int(0, "[1,1e9]") }
	return dataset.Shape{
		Train:    count("train"),
		Test:     count("test"),
		Features: count("features"),
		Labels:   count("labels"),
	}
}

// readSplit reads the files of a split, each of which may name its sheet.
func readSplit(n *tomltree.Node, format dataset.Format) []Input {
	inputs := readInputs(n)
	for i, item := range n.Items() {
		if item.IsTable() && format.Takes("sheet") {
			inputs[i].Sheet = item.Get("sheet").String("")
		}
	}
	return inputs
}

func readWholeFile(n *tomltree.Node) Input {
	inputs := readInputs(n)
	if len(inputs) != 1 || inputs[0].Only != "" {
		n.Errorf("expected one whole file")
		return Input{}
	}
	return inputs[0]
}

func readInputs(n *tomltree.Node) (inputs []Input) {
	const sha256Digits, gitBlobDigits = 64, 40
	for _, item := range n.SomeItems() {
		var in Input
		path := item
		if item.IsTable() {
			path = item.Get("path").Required()
			in.URL = readURL(item.Get("url"))
			in.SHA256 = readHex(item.Get("sha256"), sha256Digits)
			in.GitBlob = readHex(item.Get("git_blob"), gitBlobDigits)
			in.Only = tomltree.OneOf(item.Get("only"), "", dataset.Positive, dataset.Negative)
		}
		in.Path = path.String("?") // what is no string has its own mistake, and must not count as empty too
		if in.Path == "" {
			path.Errorf("the path is empty")
		}
		inputs = append(inputs, in)
	}
	return inputs
}

func readURL(n *tomltree.Node) string {
	text := n.String("")
	u, err := url.Parse(text)
	valid := err == nil && u.Host != "" && (u.Scheme == "http" || u.Scheme == "https")
	if n.IsString() && !valid {
		n.Errorf("%q is not an http or https address", text)
	}
	return text
}

func readHex(n *tomltree.Node, digits int) string {
	text := strings.ToLower(n.String(""))
	if _, err := hex.DecodeString(text); n.IsString() && (err != nil || len(text) != digits) {
		n.Errorf("expected %d hexadecimal digits", digits)
	}
	return text
}
