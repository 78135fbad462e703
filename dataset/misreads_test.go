package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// numbered writes a line several times, with its number in place of each #.
func numbered(count int, line string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(strings.ReplaceAll(line, "#", fmt.Sprint(i)) + "\n")
	}
	return text.String()
}

func TestWhatTheReleaseIgnoredChangesNoBag(t *testing.T) {
	const openNRE = `{"text": "a b", "relation": "r", "h": {"name": "a"%s}, "t": {"name": "b"%s}}`
	for with, without := range map[string]string{
		fmt.Sprintf(openNRE, `, "guid": "g", "ner": "P"`, `, "mid": "m", "ner": "L"`): fmt.Sprintf(openNRE, "", ""),
		"h,t,r,text,em1_type,em2_id,h类型\na,b,r,a b,P,7,Q":                             "h,t,r,text\na,b,r,a b",
		"h,t,r,features,words,文本\na,b,r,f g,5,x":                                      "h,t,r,features\na,b,r,f g",
		`{"h": "a", "t": "b", "r": "r", "text": "a b", "words": 2}`:                   "h,t,r,text\na,b,r,a b",
	} {
		if diff := cmp.Diff(must(detectAndLoad(t, Source{}, without)), must(detectAndLoad(t, Source{}, with))); diff != "" {
			t.Errorf("%s: %s", with, diff)
		}
	}
	unlabelled := strings.NewReader(`{"text": "a b", "h": {"name": "a", "guid": "g"}, "t": {"name": "b"}}`)
	must(NewScanner(nil).Scan("input", unlabelled, Source{Format: JSONL}, func(b Bag) error {
		if b.ID != "a | b" {
			t.Errorf("without a label, the bag is %q", b.ID)
		}
		return nil
	}))
	got := must(detectAndLoad(t, Source{}, "h,t,r,text\n{},\"{'a': 1}\",r,\"[1, 2]\"")).Train[0].Sentences[0]
	if got != (Sentence{Text: "[1, 2]", Head: "{}", Tail: "{'a': 1}"}) {
		t.Errorf("got %+v", got)
	}
}

func TestWhatWouldBeMisreadIsRefusedWithAWayOn(t *testing.T) {
	const (
		whole      = `{"h": "a", "t": "b", "r": "r", "text": "a b"}`
		unlabelled = `{"h": "a", "t": "b", "text": "a b"}`
	)
	lists := func(keys ...string) string {
		return `{"` + strings.Join(keys, `": [`+whole+`], "`) + `": [` + whole + "]}"
	}
	entities := `{"tokens": ["a"], "relations": [], "entities": [` + strings.Repeat(`{"start": 0, "end": 1},`, 199) + `"a"]}`
	for text, want := range map[string]string{
		"h,t,r,utterance,words\na,b,r,a b,2":                                                     "train:2: the tokens are the number 2",
		`{"text": "a b", "relation": "r", "h": {"pos": [0, 1]}, "t": {"pos": [1, 2, 17]}}`:       `the "pos" of the tail must be`,
		`{"who": 1, "subject": ["a"], "t": "b", "r": "r", "text": "a b"}`:                        `dataset.columns.head = "subject.0"`,
		"{\"x\": {\"h\": \"a\"},\n\"y\": " + whole + "}":                                         "train:1: there is no usual name for the tail",
		"{\"0\": " + whole + ",\n\"1\": null}":                                                   "train:2: expected a {…} record",
		lists("train", "meta", "test"):                                                           `both the lists "train" and "meta"`,
		lists("meta", "testData"):                                                                `both the lists "meta" and "testData"`,
		lists("train_data", "test_data"):                                                         "a file of its own",
		`{"dev": [` + unlabelled + `], "r": [` + unlabelled + `], "eval": [` + unlabelled + "]}": `both the lists "dev" and "eval"`,
		`{"data": [` + whole + `, ` + unlabelled + "]}":                                          "give one to every record",
		`{"r": [` + unlabelled + `], "s": [` + whole + "]}":                                      "give one to every record",
		numbered(20, entities):                                                                   "train:14: the lists of entities so far make more pairs",
		numbered(5, `{"text": "a# born b#", "triples": [["a#", "b#", "born"]]}`):                 `head = "0", tail = "1", relation = "2"`,
		`{"text": "a b", "triples": [["born", "a", "b"]]}`:                                       `relation = "0", head = "1", tail = "2"`,
		`{"sentences": [["a", "b"]], "ner": [[]], "relations": [[[0, 0, 1, 1, "x"]]]}`:           "the layout of DyGIE",
		`{"h": {"0": "a"}, "t": {"0": "b"}, "r": {"0": "r"}, "text": {"0": "a b"}}`:              `orient="records"`,
		`{"text": "a b", "entities": ["a", "b"], "relation": "r"}`:                               `head = "entities.0", tail = "entities.1"`,
		numbered(10, "1\t<e1>a</e1> <e2>b</e2>\t#"):                                              "{relation = 1, sentence = 2, id = 3}",
		"404: Not Found": "the download has failed",
	} {
		if _, err := detectAndLoad(t, Source{}, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.120q: got %v, want %q", text, err, want)
		}
	}
}

func TestThePairAndTheRelationAreThoseMeant(t *testing.T) {
	for _, c := range []struct{ text, columns string }{
		{text: `{"source": "wiki", "subject_entity": {"word": "a"}, "object_entity": {"word": "b"}, "label": "r", "text": "a b"}`},
		{text: "label,text\nr,\"<e1 type=\"\"PER\"\">a</e1> <e2 id=T2 type='L'>b</e2>\""},
		{text: `{"about": {"version": 1}, "x": {"h": "a", "t": "b", "r": "r", "text": "a b"}}`},
		{text: `{"text": "a r b", "triples": [["a", "r", "b"]]}`},
		{text: `{"text": "a b", "triples": [["a", "b", "r"]]}`, columns: "head=0 tail=1 relation=2"},
		{text: `{"text": "a b", "entities": [{"text": "a"}, "b"], "relation": "r"}`, columns: "head=entities.0 tail=entities.1"},
	} {
		got, err := detectAndLoad(t, Source{Rows: Rows{Columns: paths(c.columns)}}, c.text)
		if err != nil || got.Train[0].ID != "a | b" || !slices.Equal(got.Relations, []string{"r"}) || got.Flaws != (Flaws{}) {
			t.Errorf("%s: got %+v, %v", c.text, got, err)
		}
	}
}

func TestSpansWithoutNames(t *testing.T) {
	const (
		text   = `{"text": "Then Ann Lee saw Oslo again .", "relation": "r", "head_span": %s, "tail_span": %s}`
		tokens = `{"token": ["Then", "Ann", "Lee", "saw", "Oslo", "again", "."], "relation": "r", ` +
			`"subj_start": %d, "subj_end": %d, "obj_start": %d, "obj_end": %d}`
	)
	for name, c := range map[string]struct {
		text   string
		stated Positions
	}{
		"characters":           {text: fmt.Sprintf(text, "[5, 12]", "[17, 21]")},
		"inclusive characters": {text: fmt.Sprintf(text, "[5, 11]", "[17, 20]")},
		"characters from 1":    {text: fmt.Sprintf(text, "[6, 12]", "[18, 21]")},
		"words":                {text: fmt.Sprintf(text, "[1, 3]", "[4, 5]")},
		"TACRED":               {text: numbered(20, fmt.Sprintf(tokens, 1, 2, 4, 4))},
		"half-open TACRED":     {text: numbered(20, fmt.Sprintf(tokens, 1, 3, 4, 5))},
		"a stated end":         {text: fmt.Sprintf(tokens, 1, 3, 4, 5), stated: Positions{End: EndExcluded}},
		"a stated base":        {text: fmt.Sprintf(tokens, 2, 3, 5, 5), stated: Positions{Base: new(1)}},
		"stated characters":    {text: fmt.Sprintf(tokens, 5, 11, 17, 20), stated: Positions{Unit: InCharacters}},
		"stated tokens":        {text: fmt.Sprintf(text, "[1, 2]", "[4, 4]"), stated: Positions{Unit: InTokens, End: EndIncluded}},
	} {
		got, err := detectAndLoad(t, Source{Rows: Rows{Positions: c.stated}}, c.text)
		if err != nil || got.Train[0].ID != "Ann Lee | Oslo" || got.Flaws.Cut.Rows > 0 {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestDoubtfulRowsAreFlaws(t *testing.T) {
	const (
		verdicts = "h,t,relation,label,text\na,b,r,1,a b\nc,d,r,0,c d\ne,f,NA,0,e f\n"
		spans    = `{"text": "Ann saw Oslo", "relation": "r#", "head_span": [0, %d], "tail_span": [8, 12]}`
	)
	localIDs := numbered(4, `{"text": "a# b#", "relation": "r", "h": {"id": "T1", "name": "a#"}, "t": {"id": "T2", "name": "b#"}}`)
	for name, c := range map[string]struct {
		text        string
		rows        Rows
		want        Flaws
		bags, facts int
	}{
		"a garbled start": {
			text: "h,t,r,text,h_start,t_start\na,b,r,a b,0,2\nc,d,r,c d,x,2\ne,f,r,e f,,",
			want: Flaws{Misplaced: Flaw{Rows: 1, Line: 3}}, bags: 3, facts: 3,
		},
		"a cut word": {
			text: numbered(20, fmt.Sprintf(spans, 3)) + fmt.Sprintf(spans, 2), want: Flaws{Cut: Flaw{Rows: 1, Line: 21}}, bags: 2, facts: 21,
		},
		"a cut in Chinese": {text: `{"text": "张三见李四", "relation": "r", "h_span": [0, 2], "t_span": [3, 5]}`, bags: 1, facts: 1},
		"three tags":       {text: "h,t,r,text\na,b,r,<e1>a</e1> <e2>b", want: Flaws{HalfTagged: Flaw{Rows: 1, Line: 2}}, bags: 1, facts: 1},
		"local ids":        {text: localIDs, want: Flaws{Conflated: Flaw{Rows: 3, Line: 2}}, bags: 1, facts: 1},
		"ids ignored":      {text: localIDs, rows: Rows{IgnoreIDs: true}, bags: 4, facts: 4},
		"ids vouched for":  {text: localIDs, rows: Rows{Columns: paths("head_id=h.id")}, bags: 1, facts: 1},
		"an alias":         {text: "h_id,t_id,h,t,r,text\n1,2,a,b,r,a b\n1,2,c,b,r,c b", bags: 1, facts: 1},
		"verdicts":         {text: verdicts, want: Flaws{Denied: Flaw{Rows: 1, Line: 3}}, bags: 3, facts: 2},
		"verdicts used":    {text: verdicts, rows: Rows{Columns: paths("holds=label")}, bags: 3, facts: 1},
		"verdicts ignored": {text: verdicts, rows: Rows{Columns: paths("relation=relation")}, bags: 3, facts: 2},
		"numbered classes": {text: "h,t,relation,label,text\na,b,r,1,a b\nc,d,s,0,c d", bags: 2, facts: 2},
	} {
		got := must(detectAndLoad(t, Source{Rows: c.rows}, c.text))
		if facts := len(slices.Concat(Labels(got.Train)...)); got.Flaws != c.want || len(got.Train) != c.bags || facts != c.facts {
			t.Errorf("%s: got %d bags, %d facts and %+v", name, len(got.Train), facts, got.Flaws)
		}
	}
}

func TestLabelsThatMayMeanNA(t *testing.T) {
	for _, label := range strings.Fields("#N/A - — n.a. not_applicable DDI-false Other(e1,e2) P0 Outro Otro 0.0 -1 no-relation") {
		if !IsLikelyNA(label) || !MayBeNA(label) {
			t.Errorf("%s is taken for a relation", label)
		}
	}
	for _, label := range strings.Fields("+ 1 10 P10 per:other_family Cause-Effect(e1,e2) DDI-effect known") {
		if MayBeNA(label) {
			t.Errorf("%s is taken for NA", label)
		}
	}
	if IsLikelyNA("unknow") || !MayBeNA("unknow") {
		t.Error("a slip deserves a warning, and no more")
	}
}
