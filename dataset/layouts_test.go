package dataset

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"repro/internal/realdata"
)

const taggedText = "7\t\"The <e1>fog</e1> came from the <e2>rain</e2>.\"\nCause-Effect(e2,e1)\nComment: a guess\n\n" +
	"9\t\" <e2> Zoë </e2> saw <e1> Oslo </e1> \"\nOther\n\n\n"

// entitiesOf shows each mention as its bag's id and the words that its spans hold, with their starts.
func entitiesOf(c *Corpus) (shown []string) {
	for _, e := range c.Train {
		for _, s := range e.Sentences {
			units := unitText{units: s.Tokens.List(), glue: " "}
			if s.Tokens == "" {
				units = unitText{units: strings.Split(s.Text, "")}
			}
			shown = append(shown, fmt.Sprintf("%s: %s@%d %s@%d", e.ID, units.join(s.HeadAt), s.HeadAt.From, units.join(s.TailAt), s.TailAt.From))
		}
	}
	return shown
}

func TestEntitiesStandWhereTheFileSays(t *testing.T) {
	const header = "head,tail,relation,sentence"
	const second = "Ada | Kelby: Ada@10 Kelby@19"
	for name, c := range map[string]struct {
		text      string
		want      []string
		misplaced int
	}{
		"tags":               {text: header + "\nAda,Kelby,r,Kelby saw <e1>Ada</e1> like <e2>Kelby</e2>", want: []string{second}},
		"tags in text order": {text: header + "\nAda,Kelby,r,Kelby saw [E2]Ada[/E2] like [E1]Kelby[/E1]", want: []string{second}},
		"starts": {
			text: header + ",head_offset,tail_offset\nAda,Kelby,r,Kelby saw Ada like Kelby,10,19.0\nAda,Kelby,s,Kelby saw Ada like Kelby,10,0",
			want: []string{second, "Ada | Kelby: Ada@10 Kelby@0"},
		},
		"from 1, inclusive": {text: header + ",e1_start,e1_end,e2_start,e2_end\nAda,Kelby,r,Kelby saw Ada like Kelby,11,13,20,24", want: []string{second}},
		"spans as text":     {text: header + ",h_span,t_span\nAda,Kelby,r,Kelby saw Ada like Kelby,10:13,\"(19, 24)\"", want: []string{second}},
		"words of a text":   {text: header + ",h_pos,t_pos\nAda,Kelby,r,Kelby saw Ada like Kelby,2,4", want: []string{"Ada | Kelby: Ada@2 Kelby@4"}},
		"characters of tokens": {
			text: `{"token": ["Kelby", "saw", "Ada", "like", "Kelby"], "relation": "r", "h": {"name": "Ada", "pos": [10, 13]}, "t": {"name": "Kelby", "pos": [19, 24]}}`,
			want: []string{second},
		},
		"spaces before the text": {
			text: `{"text": "  Kelby saw Ada like Kelby", "relation": "r", "h": {"pos": [12, 15]}, "t": {"pos": [21, 26]}}`,
			want: []string{second},
		},
		"half-open with TACRED's keys": {
			text: `{"token": ["Ada", "saw", "Kelby"], "relation": "r", "subj_start": 0, "subj_end": 1, "obj_start": 2, "obj_end": 3}`,
			want: []string{"Ada | Kelby: Ada@0 Kelby@2"},
		},
		"parts of speech":  {text: header + ",head_pos,tail_pos\nAda,Kelby,r,Ada saw Kelby,NNP,NNP", want: []string{"Ada | Kelby: @0 @0"}},
		"a wrong start":    {text: header + ",head_offset,tail_offset\nAda,Kelby,r,Ada saw Kelby,0,-1", want: []string{"Ada | Kelby: @0 @0"}, misplaced: 1},
		"spans of no use":  {text: header + ",h_span,t_span\nAda,Kelby,r,Ada saw Kelby,4-6,5-7", want: []string{"Ada | Kelby: @0 @0"}, misplaced: 1},
		"a span of a word": {text: header + ",h_span,t_span\nAda,Kelby,r,Ada: she saw Kelby,5-8,13-18", want: []string{"Ada | Kelby: she@5 Kelby@13"}, misplaced: 1},
	} {
		got, err := detectAndLoad(t, Source{}, c.text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		flaws := got.Flaws
		if shown := entitiesOf(got); !slices.Equal(shown, c.want) || flaws.Misplaced.Rows != c.misplaced || flaws.Duplicates.Rows+flaws.Unlocated.Rows > 0 {
			t.Errorf("%s: got %q and %+v", name, shown, flaws)
		}
		if slices.ContainsFunc(got.Features, func(f string) bool { return strings.Contains(f, "e1") }) {
			t.Errorf("%s: a tag is a word in %q", name, got.Features)
		}
	}
}

func TestOneBadRowDoesNotTurnTheSpansOfAFile(t *testing.T) {
	line := func(end int) string {
		return fmt.Sprintf(`{"token": ["Ada", "saw", "Kelby", "."], "relation": "r", "h": {"pos": [0, 1]}, "t": {"pos": [2, %d]}}`+"\n", end)
	}
	_, err := detectAndLoad(t, Source{}, strings.Repeat(line(3), 20)+line(2))
	if err == nil || !strings.Contains(err.Error(), "train:21: the position [2, 2]") {
		t.Errorf("got %v", err)
	}
}

func TestEachSentenceIsABagWithTheFilesID(t *testing.T) {
	bySentence := Source{Rows: Rows{Unit: BySentence}}
	c := must(detectAndLoad(t, bySentence, taggedText+taggedText+"11\t\"<e1> </e1> met <e2>Bo</e2>\"\nNA\n"))
	want := []string{"7: fog@4 rain@22", "9: Oslo@8 Zoë@0", "7 #2: fog@4 rain@22", "9 #3: Oslo@8 Zoë@0", "11: @0 Bo@4"}
	if diff := cmp.Diff(want, entitiesOf(c)); diff != "" || c.Flaws.Duplicates.Rows != 2 || c.Flaws.Unnamed.Rows != 1 {
		t.Error(diff, c.Flaws)
	}

	const tacred = `[{"id": "x1", "token": ["Ada", "of", "New York"], "relation": "r", "subj_start": 0, "subj_end": 0,
		"obj_start": 2, "obj_end": 2, "subj_type": "PERSON", "obj_type": "CITY"}]`
	wantSentence := Sentence{
		Text: "Ada of New York", Head: "Ada", Tail: "New York", ID: "x1", HeadType: "PERSON", TailType: "CITY",
		Tokens: newTokens([]string{"Ada", "of", "New York"}), HeadAt: Span{0, 1}, TailAt: Span{2, 3},
	}
	if bag := must(detectAndLoad(t, bySentence, tacred)).Train[0]; bag.ID != "x1" || bag.Sentences[0] != wantSentence {
		t.Errorf("got %+v", bag)
	}

	// The two relations of a pair in one sentence must not call each other wrong.
	c = must(detectAndLoad(t, bySentence, `{"text": "a b", "triples": [["a", "r", "b"], ["b", "r", "a"], ["a", "s", "b"]]} {"text": "c", "triples": []}`))
	if len(c.Train) != 2 || len(c.Train[0].Labels) != 2 || c.Flaws.Pairless.Rows != 1 {
		t.Errorf("got %+v", c)
	}
}

func TestRecordsThatCouldPassForAnotherLayout(t *testing.T) {
	for name, text := range map[string]string{
		"one pair beside its entities": `{"head": "a", "tail": "b", "relation": "r", "type": "x", "text": "a b", "entities": ["a", "b"]}`,
		"triples with their evidence":  `{"text": "a b", "triples": [{"head": "a", "tail": "b", "relation": "r", "evidence": "b"}]}`,
		"triples under relations":      `{"text": "a b", "relations": [{"subject": "a", "object": "b", "predicate": "r"}]}`,
		"names under relations":        `{"text": "a b", "head": "a", "tail": "b", "relations": ["r"]}`,
		"rows under their index":       `{"0": {"text": "a b", "head": "a", "tail": "b", "label": "r"}}`,
		"entities with local ids": `{"text": "a b", "relations": [{"head": "T2", "tail": "T1", "label": "r"}],
			"entities": [{"id": "T1", "start": 2, "end": 3}, {"id": "T2", "start": 0, "end": 1}]}`,
	} {
		c, err := detectAndLoad(t, Source{}, text)
		if err != nil || c.Train[0].ID != "a | b" || c.Train[0].Sentences[0].Text != "a b" || !slices.Equal(c.Relations, []string{"r"}) {
			t.Errorf("%s: got %+v, %v", name, c, err)
		}
	}
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	const flat = `{"head": "a", "tail": "b", "text": "a b", "verdict": "r"}`
	var unanswered string
	for i := range 10 {
		unanswered += fmt.Sprintf("%d\t\"<e1>a</e1> <e2>b</e2>\"\n", 8001+i)
	}
	for _, c := range []struct{ text, columns, want string }{
		{text: `[{"sents": [["a"]], "vertexSet": [[{"name": "a"}]]}]`, want: "train:1: this is the layout of DocRED"},
		{text: "@relation toy\n@attribute a {0,1}\n@data\n", want: "ARFF"},
		{text: "// exported\n" + flat, want: `train:1: expected a {…} record, but found "// exported"`},
		{text: `{"data": [` + flat + `]}`, want: `no usual name for the relation among "head", "tail", "text", "verdict"`},
		{text: `{"train": [` + flat + `], "test": [` + flat + `]}`, columns: "relation=verdict", want: `both the lists "train" and "test"`},
		{text: flat, columns: "relation=verdict head_id=head.id", want: `no column is named "head.id"`},
		{text: "[" + flat + "\n" + flat + "]", columns: "relation=verdict", want: "train:2: expected a comma or ]"},
		{text: "[" + flat + ",\n" + flat, columns: "relation=verdict", want: "is it truncated?"},
		{text: `{"text": "a b", "triples": [["a", "b"]]}`, want: "triple 1: expected a head, a relation and a tail"},
		{text: `{"tokens": ["a"], "entities": [{"start": 0, "end": 1}], "relations": [{"type": "r", "head": 0, "tail": 1}]}`, want: `"1" is not among`},
		{text: `{"h": "a", "t": "b", "r": "r", "sentences": ["a met b .", "b met a ."]}`, want: "write a record for each sentence"},
		{text: "label,text\nr,a b\n", want: "train:2: there is no usual name for the head"},
		{text: "label,text\nr,<e1>a</e1> <e2>b</e2>\nr,<e1>a</e1> b\n", want: "train:3: the sentence lacks one of"},
		{text: unanswered, want: "each row has a number of its own, but no label"},
		{text: strings.Replace(taggedText, "Cause-Effect(e2,e1)\n", "", 1), want: "train:2: the sentence before this line has no label"},
		{text: taggedText + "11\t\"<e1></e1> <e2>b</e2>\"\nr\n", want: `train:9: the head or the tail is empty, so the row belongs to no pair; dataset.unit`},
	} {
		if _, err := detectAndLoad(t, Source{Rows: Rows{Columns: paths(c.columns)}}, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestASpecChoosesTheSheet(t *testing.T) {
	header := []string{"人物1", "人物2", "关系", "文本"}
	book := writeInput(t, "book.xlsx", writeWorkbook(
		[][]string{{"Read me"}},
		[][]string{{"People"}, {}, header, {"a", "b", "r", "a b", "a note"}, {"c", "d", "r"}},
		[][]string{header, {"e", "f", "r", "e f"}},
	))
	source := Source{Format: Table, Encoding: "gbk", Train: []Input{book}, Test: []Input{{Path: book.Path, Sheet: "Sheet3"}}}
	if _, err := Load(source); err == nil || !strings.Contains(err.Error(), `also has "Sheet2", "Sheet3", which dataset.sheet can name`) {
		t.Errorf("without a sheet: %v", err)
	}
	source.Sheet = "Sheet2"
	c := must(Load(source))
	if len(c.Train) != 2 || c.Test[0].ID != "e | f" || c.Flaws.Unlocated != (Flaw{Rows: 1, Line: 5}) {
		t.Errorf("got %+v", c)
	}
}

func TestAModelReadsRecordsWithoutLabelsWhateverItsOwnColumns(t *testing.T) {
	for _, text := range []string{
		`[{"token": ["a", "b"], "subj_start": 0, "subj_end": 0, "obj_start": 1, "obj_end": 1}]`,
		`{"tokens": ["a", "b"], "entities": [{"start": 0, "end": 1}, {"start": 1, "end": 2}]}`,
		`{"text": "<e1>a</e1> <e2>b</e2>"}`,
		`{"text": "a b", "spo_list": [{"subject": "a", "object": "b"}]}`,
	} {
		var ids []string
		source := Source{Format: JSONL, Rows: Rows{Columns: paths("head=who triples=facts")}}
		_, err := NewScanner(nil).Scan("input", strings.NewReader(text), source, func(b Bag) error {
			ids = append(ids, b.ID)
			return nil
		})
		if err != nil || ids[0] != "a | b" {
			t.Errorf("%s gives %q, %v", text, ids, err)
		}
	}
}

// endless repeats a text, and counts the bytes that were read.
type endless struct {
	text string
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.text[(e.read+i)%len(e.text)]
	}
	e.read += len(p)
	return len(p), nil
}

func TestEndlessRecordsAreRefusedEarly(t *testing.T) {
	const mostRead = 20 << 20
	for _, c := range []struct{ start, repeated, want string }{
		{`[{"text": "`, "word ", "longer than 16 MiB"},
		{`{"text": "`, "word ", "longer than 16 MiB"},
		{`[{"token": [`, "0,", "more than 1048576 values"},
		{`[{"a": `, "[", "nest more than 32 deep"},
		{"", `{"a":`, "nest more than 32 deep"},
	} {
		rest := &endless{text: c.repeated}
		_, err := NewScanner(nil).Scan("input", io.MultiReader(strings.NewReader(c.start), rest), Source{Format: JSONL}, nil)
		if err == nil || !strings.Contains(err.Error(), c.want) || rest.read > mostRead {
			t.Errorf("%s%s…: %v, after %d bytes", c.start, c.repeated, err, rest.read)
		}
	}
	crowded := `{"tokens": ["a"], "relations": [], "entities": [` + strings.Repeat(`{"start": 0, "end": 1},`, 300) + `{}]}`
	if _, err := detectAndLoad(t, Source{}, crowded); err == nil || !strings.Contains(err.Error(), "the limit for a sentence") {
		t.Errorf("301 entities give %v", err)
	}
}

func TestRealLayoutsHaveTheirIndependentCounts(t *testing.T) {
	for _, c := range []struct {
		name, na string
		// want has the facts, the relations, the pairs and the NA pairs.
		want [4]int
	}{
		{"tacred.json", "", [4]int{4, 4, 20, 16}},
		{"fewrel.json", "", [4]int{11200, 16, 11200, 0}},
		{"triples.json", "", [4]int{887, 149, 866, 0}},
		{"cotype.json", "", [4]int{230, 12, 1830, 1614}},
		{"opennre-semeval.txt", "Other", [4]int{2229, 18, 2679, 450}},
		{"inclusive-pos.txt", "unknown", [4]int{598, 11, 972, 374}},
		{"offsets.csv", "", [4]int{1572, 8, 1571, 0}},
		{"people.xlsx", "unknown", [4]int{2587, 13, 3540, 979}},
	} {
		corpus := must(detectAndLoad(t, Source{Rows: Rows{NA: []string{c.na}}}, realdata.Text(t, "layouts/"+c.name)))
		positives := corpus.Select(Negatives{}).Train
		got := [4]int{len(slices.Concat(Labels(positives)...)), len(corpus.Relations), len(corpus.Train), len(corpus.Train) - len(positives)}
		if got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
	for name, sentences := range map[string]int{
		"semeval/TRAIN_FILE.TXT": 8000, "semeval/TEST_FILE_FULL.TXT": 2717,
		"kbp37/train.txt": 15917, "kbp37/dev.txt": 1724, "kbp37/test.txt": 3405,
	} {
		text := realdata.Text(t, name)
		corpus := must(detectAndLoad(t, Source{Rows: Rows{Unit: BySentence}}, text))
		if firstID, _, _ := strings.Cut(text, "\t"); len(corpus.Train) != sentences || corpus.Train[0].ID != firstID {
			t.Errorf("%s has %d bags, the first of them %q", name, len(corpus.Train), corpus.Train[0].ID)
		}
	}
}

// paths reads a list of role=path.
func paths(list string) (columns []Column) {
	for item := range strings.FieldsSeq(list) {
		role, path, _ := strings.Cut(item, "=")
		columns = append(columns, Column{Role: Role(role), Name: path})
	}
	return columns
}
