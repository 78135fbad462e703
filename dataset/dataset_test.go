package dataset

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"repro/internal/realdata"
)

const (
	svmTrain   = "3\n3\n2\n3\n1\n2\n2\t7:2.0 9:1.0 \n1\t8:1.0\n0\n1\n1\t9:1.0\n1\n1\n1\n0\t\n"
	svmTest    = "2\n3\n0\n0\n1\n2\n1\n2\t8:5.0 70:1.0\n"
	matrixText = "1 0 0 1 0\n0 1.0000000e+00 0 1 0\n0 0 1 0 1\n"
	cellsText  = "path#é\tAnn\tOslo\tTrain\t1.0\nREL$/lived\tAnn\tOslo\tTrain\t1.0\npath#é\tBo\tRome\tTrain\t1.0\nREL$/born\tBo\tRome\tTest\t1.0\n"
)

var matrixShape = Shape{Train: 2, Test: 1, Features: 3, Labels: 2}

func writeInput(tb testing.TB, name, content string) Input {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return Input{Path: path}
}

func load(t *testing.T, source Source, train string, test ...string) (*Corpus, error) {
	t.Helper()
	source.Train = []Input{writeInput(t, "train", train)}
	for _, content := range test {
		source.Test = []Input{writeInput(t, "test", content)}
	}
	return Load(source)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestSVMBags(t *testing.T) {
	got := must(load(t, Source{Format: SVMBags, Relations: []string{"c", "a", "b"}}, svmTrain, svmTest))
	want := &Corpus{
		Train: []Example{
			{Bag{ID: "0", Mentions: []Mention{{{0, 2}, {1, 1}}, {{2, 1}}}}, []int32{0, 1}},
			{Bag{ID: "1", Mentions: []Mention{{{1, 1}}}}, nil},
			{Bag{ID: "2", Mentions: []Mention{{}}}, []int32{1}},
		},
		Test:      []Example{{Bag: Bag{ID: "0"}}, {Bag{ID: "1", Mentions: []Mention{{{2, 5}, {3, 1}}}}, []int32{2}}},
		Relations: []string{"b", "c", "a"}, Learnable: 2, Features: []string{"7", "9", "8", "70"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatal(diff)
	}
	// Feature 7 occurs twice in one mention, 9 once in an NA bag, and 8 often in the test split.
	for _, c := range []struct {
		keep            Negatives
		theta, features int
	}{{Negatives{}, 1, 3}, {Negatives{}, 2, 1}, {Negatives{Train: true}, 2, 2}, {Negatives{Test: true}, 3, 0}} {
		if task := got.Select(c.keep).Task(c.theta); task.Features != c.features || len(task.Train[0].Mentions) != 2 {
			t.Errorf("%+v: %d features are kept", c, task.Features)
		}
	}
	if test := got.Select(Negatives{}).Test; len(test) != 1 || test[0].ID != "1" {
		t.Errorf("without NA bags the test split is %v", test)
	}
}

func TestDenseMatrixKeepsEveryColumnAtThetaOne(t *testing.T) {
	c := must(load(t, Source{Format: DenseMatrix, Shape: matrixShape}, matrixText))
	task := c.Task(1)
	if task.Features != 3 || !slices.Equal(task.Relations, []string{"1", "2"}) || !slices.Equal(task.Test[0].Features(), []int32{2}) ||
		!slices.Equal(c.Test[0].Labels, []int32{1}) || c.Task(2).Features != 0 {
		t.Errorf("got %+v", task)
	}
	if shape, ok := ShapeFromName("x/dataMatrix_NYT-13_2_1_3_2.gz"); !ok || shape != matrixShape {
		t.Errorf("the name gives %v", shape)
	}
}

func TestUSchemaUsesTrainCellsOnly(t *testing.T) {
	got := must(load(t, Source{Format: USchema}, cellsText+cellsText))
	want := []Example{
		{Bag{"Ann | Oslo", "Ann", "Oslo", []Mention{{{0, 1}}}, nil}, []int32{0}},
		{Bag{"Bo | Rome", "Bo", "Rome", []Mention{{{0, 1}}}, nil}, nil},
	}
	if diff := cmp.Diff(want, got.Train); diff != "" || !slices.Equal(got.Relations, []string{"/lived"}) {
		t.Error(diff, got.Relations)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for format, clean := range map[Format]string{SVMBags: svmTrain, DenseMatrix: matrixText, USchema: cellsText, Table: tableText, JSONL: jsonlText, Tagged: taggedText} {
		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		must(w.Write([]byte(clean)))
		must(0, w.Close())
		source := Source{Format: format, Shape: matrixShape, Rows: defaultRows}
		want := must(load(t, source, clean))
		for name, text := range map[string]string{
			"mark": "\ufeff" + clean, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"),
			"blank lines":     "\n" + strings.ReplaceAll(clean, "\n", "\n \n"),
			"no last newline": strings.TrimSuffix(clean, "\n"),
			"gzip":            zipped.String(),
			"UTF-16":          must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)),
			"bare UTF-16":     must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)),
			"Windows-1252":    must(charmap.Windows1252.NewEncoder().String(clean)),
		} {
			if got, err := load(t, source, text); err != nil || !cmp.Equal(want, got) {
				t.Errorf("%s as %s: %v\n%s", format, name, err, cmp.Diff(want, got))
			}
		}
	}
}

func TestBadFilesNameTheirLine(t *testing.T) {
	for _, c := range []struct {
		format     Format
		text, want string
	}{
		{SVMBags, "", "train:1: the file ends before the number of bags"},
		{SVMBags, "1000000000\n3\n", "train:2: the file ends before the number of labels of bag 1 of 1000000000"},
		{SVMBags, "1\n3\n1\n4\n", "train:4: expected a label of bag 1 of 1, a whole number from 1 to 3"},
		{SVMBags, "1\n3\n1\n1\n1\n3\t1:1 2:1", "train:6: a mention of bag 1 of 1: it promises 3 features, but lists 2"},
		{SVMBags, "1\n3\n1\n1\n1\n1\t1:NaN", `train:6: a mention of bag 1 of 1: "1:NaN" is not id:count`},
		{SVMBags, "1\n3\n1\n1\n1\n1\t1:-2", `"1:-2" is not id:count`},
		{SVMBags, svmTrain + "0\n", "train:16: the file goes on after the 3 bags"},
		{SVMBags, "1\n\x00\x01\x02", "train:2: this is not text"},
		{SVMBags, "\x1f\x8b\x08", "train:1: unexpected EOF"},
		{DenseMatrix, "1 0 0 1 0\n1 0\n", "train:2: the row has 2 numbers"},
		{DenseMatrix, "1 0 0.5 1 0\n", `train:1: column 3 is "0.5", not 0 or 1`},
		{DenseMatrix, "1 0 0 1 0\n", "train:1: the file ends before row 2 of 3"},
		{DenseMatrix, matrixText + matrixText, "train:4: the file goes on"},
		{USchema, cellsText + "a\tb\n", "train:5: expected 5 fields"},
		{USchema, "p\ta\tb\tDev\t1\n", `train:1: field 4 is "Dev"`},
		{USchema, "p\ta\tb\tTrain\t0.5\n", `train:1: field 5 is "0.5"`},
		{USchema, strings.Repeat("x", 17<<20), "train:1: the line is longer than 16 MiB"},
		{Table, "", "train:1: the file is empty"},
		{Table, "head,tail,relation,sentence\n", "train:1: the file ends before its first row"},
		{Table, "a,b,c,d,e,f\n1,2,3,4,5,6\n", "as dataset.columns"},
		{Table, "head,tail,verdict,text\na,b,r,a b\n",
			`train:1: there is no usual name for the relation among "head", "tail", "verdict", "text". Name it with --set dataset.columns.relation=`},
		{Table, "title\ne1,subject,tail,label,text\n", `train:2: both "e1" and "subject" could be the head; name one as dataset.columns.head`},
		{Table, "head,tail,relation,text\na,b,r,a, b\n", "train:2: expected 4 fields apart by ',', but found 5"},
		{Table, "head,tail,relation,text\na,b,r,\"a\nb\"\na,b\n", "train:4: expected 4 fields"},
		{Table, "head,tail,relation,text\na,b,r,\"a b\na,c,r,a c\n", `train:2: a field opens with " and is not closed`},
		{Table, "head,tail,relation,text\na,b,,a b\n",
			`train:2: the relation is empty; if that means NA, as it does after pandas has saved a file, set dataset.na = [""]`},
		{Table, "head,tail,relation,text\na,,r,a b\n", "train:2: the head or the tail is empty"},
		{Table, "1\t2\ta\tb\tr\n1\t2\ta\tb\tr\ta b ###END###\n", "train:1: expected 6 fields"},
		{JSONL, "[\n1]", `train:2: expected a {…} record, but found "1]"`},
		{JSONL, jsonlText + `{"text": "a b", "h": {`, "train:5: the file ends within a record"},
		{JSONL, `{"x": ` + strings.Repeat("[", 1000), "brackets nest more than 32 deep"},
		{JSONL, `{"text": "a b", "h": {"name": "a"}, "t": {"name": "b"}}`, `no usual name for the relation among "h.name", "t.name", "text"`},
		{JSONL, `{"text": 5, "h": "a", "t": "b", "r": "c"}`, "the sentence is neither a text nor a list of tokens"},
		{JSONL, `{"text": "a b", "relation": "r", "h": {"pos": [0, 1]}, "t": {"pos": [2, 4]}}`,
			"train:1: the position [2, 4] is not within the sentence's 3 characters"},
		{Riedel, "", "train: record 1: the file ends before the record does"},
		{Riedel, "\xff\xff\xff\xff\x0f", "train: record 1: it promises 4294967295 bytes"},
		{Riedel, "\x03\x0a\x01a", "it lacks sourceGuid, destGuid or relType"},
		{Riedel, "\x02\x0a\x09", "it is not a Relation message"},
	} {
		if _, err := load(t, Source{Format: c.format, Shape: matrixShape}, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.99q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestFoldsPartitionTheTrainingBags(t *testing.T) {
	task := must(Load(Source{Format: Synthetic, Generator: DefaultGenerator(), Seed: 1})).Task(1)
	hiddenIDs := func(k int, seed int64) (ids []string) {
		fold, labels, err := task.Fold(k, 7, seed)
		if err != nil || len(fold.Train)+len(fold.Test) != len(task.Train) || len(labels) != len(fold.Test) || len(labels) < len(task.Train)/7 {
			t.Fatalf("fold %d hides %d bags: %v", k, len(labels), err)
		}
		for _, bag := range fold.Test {
			ids = append(ids, bag.ID)
		}
		return ids
	}
	var all []string
	for k := range 7 {
		all = append(all, hiddenIDs(k, 1)...)
	}
	if slices.Sort(all); len(slices.Compact(all)) != len(task.Train) || slices.Equal(hiddenIDs(0, 1), hiddenIDs(0, 2)) {
		t.Error("the folds overlap, or ignore the seed")
	}
}

func TestRealDataHasItsPublishedCounts(t *testing.T) {
	in := func(name string) Input { return Input{Path: realdata.Path(t, name)} }
	negatives := in("nyt10/reidel_trainSVM.s_subset.data")
	negatives.Only = Negative
	c := must(Load(Source{
		Format: SVMBags,
		Train:  []Input{in("nyt10/training75"), in("nyt10/valid25")},
		Test:   []Input{in("nyt10/testSVM.pos_r.data"), negatives},
	}))
	got := fmt.Sprint(len(c.Train), len(c.Test), len(c.Select(Negatives{}).Test), c.Learnable,
		c.Task(1).Features, c.Task(2).Features, c.Task(5).Features)
	if want := fmt.Sprint(4350, 1758+617, 1758, 51, 202552, 34520, 6727); got != want {
		t.Errorf("NYT'10: got %s, want %s", got, want)
	}
	c = must(Load(Source{Format: USchema, Train: []Input{in("nyt13/naacl2013.txt")}})).Select(Negatives{})
	if got := fmt.Sprint(len(c.Train), c.Learnable, c.Task(1).Features); got != "7293 51 1927" {
		t.Errorf("NYT'13: got %s", got)
	}
}
