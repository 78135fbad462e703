package dataset

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"repro/internal/realdata"
)

// The same invented sentences in each form.
const (
	tableText = `head,tail,relation,sentence
Zoë Lee,Oslo,/lived,"Zoë Lee, they say, moved to Oslo."
Bo,Rome,NA,""" Rome bored Bo"
Zoë Lee,Oslo,/born,"Zoë Lee, they say, moved to Oslo."
Zoë Lee,Oslo,/born,Oslo is where Zoë Lee was born
`
	jsonlText = `{"text": "Zo\u00eb Lee, they say, moved to Oslo.", "relation": "/lived", "h": {"name": "Zoë Lee", "pos": [0, 7]}, "t": {"name": "Oslo", "pos": [28, 32]}}
{'token': ['"', 'Rome', 'bored', u'Bo'], 'relation': 'NA', 'h': {'pos': (3, 4), 'id': None}, 't': {'name': 'Rome', 'pos': [1, 2]}, 'x': "it's"}
{'text': 'Zo\xeb Lee, they say, moved to Oslo.', 'relation': '/born', 'h': {'name': 'Zoë Lee'}, 't': {'name': 'Oslo'}}
{"text": "Oslo is where Zoë Lee was born", "relation": "NA", "anno_relation_list": ["/born", "/lived"], "h": {"pos": [14, 21]}, "t": {"pos": [0, 4]}}
`
	thunlpText = "Zoë Lee\tOslo\tZoë_Lee\tOslo\t/lived,/born\tZoë_Lee , they say , moved to Oslo . ###END### \n" +
		"Bo\tRome\tBo\tRome\tNA\t\" Rome bored Bo ###END###\n" +
		"Zoë Lee\tOslo\tZoë_Lee\tOslo\t/born\tOslo is where Zoë_Lee was born\t###END###\n"
)

var (
	defaultRows   = Rows{Extractor: DefaultExtractor()}
	withoutTexts  = cmpopts.IgnoreFields(Bag{}, "Sentences")
	replaceInRows = func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(tableText) }
)

func TestEveryFormOfTheSameRowsGivesTheSameBags(t *testing.T) {
	want := must(load(t, Source{Format: Table, Rows: defaultRows}, tableText))
	if len(want.Train) != 2 || len(want.Train[0].Mentions) != 2 || len(want.Train[0].Labels) != 2 || want.Train[0].ID != "Zoë Lee | Oslo" ||
		want.Train[1].Labels != nil || want.Flaws != (Flaws{}) || want.Train[1].Sentences[0] != (Sentence{Text: `" Rome bored Bo`, Head: "Bo", Tail: "Rome"}) {
		t.Fatalf("got %+v", want)
	}
	_, body, _ := strings.Cut(tableText, "\n")
	tabs := "Text\tObject\tSubject\tLabel\nZoë Lee, they say, moved to Oslo.\tOslo\tZoë Lee\t['/lived', '/born']\n" +
		"\" Rome bored Bo\tRome\tBo\tno_relation\n\"Oslo is where\nZoë Lee was born\"\tOslo\tZoë Lee\t/born\n"
	for name, c := range map[string]struct {
		text string
		rows Rows
	}{
		"jsonl":             {text: jsonlText},
		"thunlp":            {text: "GIDS, 2017\n" + thunlpText},
		"tabs and synonyms": {text: tabs},
		"semicolons":        {text: "sep=;\n" + replaceInRows("Lee, they say, m", "Lee, they say, m", ",", ";")},
		"title":             {text: "My data, version 2\n,,,\n" + replaceInRows("head,tail", " HEAD , Tail ", "\nBo", "\n,,,\n\nBo")},
		"empty columns":     {text: replaceInRows("\n", ",,\n")},
		"line break":        {text: replaceInRows("they say", "they\r\nsay", "NA", "none")},
		"joined files":      {text: replaceInRows("\nBo", "\nhead,tail,relation,sentence\nBo", "NA", "NG")},
		"decomposed":        {text: replaceInRows("ë", "e\u0308", "NA", "na")},
		"named": {"who,where,fact,text\n" + body, Rows{Columns: []Column{
			{Role: headRole, Name: "Who"}, {Role: tailRole, Name: "where"}, {Role: relationRole, Name: "fact"},
		}}},
		"placed": {body, Rows{Columns: []Column{{headRole, "", 1}, {tailRole, "", 2}, {relationRole, "", 3}, {sentenceRole, "", 4}}}},
		"own NA": {replaceInRows("NA", ""), Rows{NA: []string{""}}},
	} {
		format, _, err := Detect(strings.NewReader(c.text))
		c.rows.Extractor = DefaultExtractor()
		got, err := load(t, Source{Format: must(format, err), Rows: c.rows}, c.text)
		if diff := cmp.Diff(want, got, withoutTexts, cmpopts.IgnoreFields(Corpus{}, "NA")); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestQuotationMarksInAPlainTSVSwallowNoRow(t *testing.T) {
	c := must(load(t, Source{Format: Table}, "head\ttail\trelation\ttext\na\tb\tr\t\"a b\nc\td\tr\tc d\"\ne\tf\tr\t\"e\" f\ng\th\tr\t\"g\nh\"\n"))
	var got []string
	for _, e := range c.Train {
		got = append(got, e.Sentences[0].Text)
	}
	if diff := cmp.Diff([]string{`"a b`, `c d"`, `"e" f`, "g\nh"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestFlawedRowsAreKeptAndCounted(t *testing.T) {
	const more = `{"text": "Ann left", "relation": "r", "h": {"name": "Ann"}, "t": {"name": "Oslo"}}` + "\n"
	const misplaced = `{"text": "Ann left", "relation": "r", ` +
		`"h": {"name": "Ann", "pos": [0, 3]}, "t": {"name": "Oslo", "pos": [4, 8]}}`
	c := must(load(t, Source{Format: JSONL, Rows: defaultRows}, jsonlText, more+more+misplaced))
	want := Flaws{
		Duplicates: Flaw{Rows: 1, File: 1, Line: 2},
		Unlocated:  Flaw{Rows: 2, File: 1, Line: 1},
		Misplaced:  Flaw{Rows: 1, File: 1, Line: 3},
	}
	if c.Flaws != want || len(c.Test[0].Mentions) != 3 || len(c.Test[0].Mentions[0]) != 3 {
		t.Errorf("got %+v and %+v", c.Flaws, c.Test)
	}
}

func TestGIDSHasEveryRow(t *testing.T) {
	for name, rows := range map[string]int{"gids/test.tsv": 5663, "gids/dev.tsv": 1864} {
		c := must(Load(Source{Format: Table, Rows: defaultRows, Train: []Input{{Path: realdata.Path(t, name)}}}))
		mentions := 0
		for _, e := range c.Train {
			mentions += len(e.Mentions)
		}
		if mentions != rows || len(c.Relations) != 4 {
			t.Errorf("%s has %d mentions, the relations %q and the flaws %+v", name, mentions, c.Relations, c.Flaws)
		}
	}
}

func TestOtherCodePagesAreNotGuessed(t *testing.T) {
	const moscow = "head,tail,relation,text\nAnn,\xcc\xee\xf1\xea\xe2\xe0,r,Ann\n"
	if _, err := load(t, Source{Format: Table}, moscow); err == nil || !strings.Contains(err.Error(), "dataset.encoding") {
		t.Errorf("got %v", err)
	}
	if c := must(load(t, Source{Format: Table, Encoding: "windows-1251"}, moscow)); c.Train[0].Tail != "Москва" {
		t.Errorf("got %+v", c.Train)
	}
	c := must(load(t, Source{Format: Table}, "head,tail,relation,text\nZoë,b,r,it\x92s\n"))
	if c.Train[0].Sentences[0] != (Sentence{Text: "it’s", Head: "Zoë", Tail: "b"}) {
		t.Errorf("a stray byte gives %+v", c.Train)
	}
}
