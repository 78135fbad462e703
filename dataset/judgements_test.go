package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	judgedCells = "path#a\tAnn\tOslo\tTrain\t1.0\nREL$born\tAnn\tOslo\tTrain\t1.0\npath#b\tNo\tOne\tTrain\t1.0\n" +
		"path#a\tBo\tLyon\tTrain\t1.0\nREL$born\tBo\tLyon\tTest\t0.0\nREL$born\tCy\tRome\tTest\t1.0\n"
	riedelsJudgements = "1\tREL$born\tBo\tLyon\n0\tREL$born\tBo\tLyon\n0\tREL$born\tCy\tRome\n1\tpath#a\tCy\tRome\n" +
		"1\tREL$born\tAnn\tOslo\n1\tREL$died\tBo\tLyon\n"
	judgedRows = "head_id,tail_id,head,tail,relation,sentence\nm1,m2,Bo_Li,Lyon,died,Bo Li saw Lyon\nm3,m4,Cy,Rome,born,Cy of Rome\n"
)

func loadJudged(t *testing.T, source Source, data, judgements string) (*Corpus, error) {
	dir := t.TempDir()
	paths := []string{filepath.Join(dir, "data"), filepath.Join(dir, "judged")}
	for i, text := range []string{data, judgements} {
		if err := os.WriteFile(paths[i], []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	source.Train = []Input{{Path: paths[0]}}
	if source.Format != USchema {
		source.Test = source.Train
	}
	if source.Judgements == nil {
		source.Judgements = new(Judgements)
	}
	source.Judgements.Path = paths[1]
	return Load(source)
}

func labelsByBag(c *Corpus) (text string) {
	for _, e := range c.Test {
		text += e.ID + ":"
		for _, label := range e.Labels {
			text += " " + c.Relations[label]
		}
		text += "; "
	}
	return text
}

func TestJudgementsMakeTheMarkedPairsATestSplit(t *testing.T) {
	c, err := loadJudged(t, Source{Format: USchema}, judgedCells, riedelsJudgements)
	if err != nil {
		t.Fatal(err)
	}
	if got := labelsByBag(c); got != "Bo | Lyon: born died; Cy | Rome:; " || len(c.Train) != 2 || c.Learnable != 1 {
		t.Errorf("the test labels are %s, with %d training bags and %d relations", got, len(c.Train), c.Learnable)
	}
	if got := fmt.Sprint(*c.Judged); got != "{[{Cy | Rome born}] [born died] 0}" {
		t.Errorf("got %s", got)
	}
	if c.Flaws.Outside != (Flaw{Rows: 1, File: 1, Line: 5}) || c.Flaws.Disputed != (Flaw{Rows: 1, File: 1, Line: 2}) {
		t.Errorf("the flaws are %+v", c.Flaws)
	}
}

func TestJudgementsMayNameABagInAnyWay(t *testing.T) {
	for _, judgements := range []string{
		"head,tail,relation,judgement\nBo Li,Lyon,born,1\nCy,Rome,born,0\n",
		"Judgment;Relation;Head;Tail;Note\r\nTRUE;born;m1;m2;sure\r\n1.0;NA;m3;m4;\r\n",
		"\ufeffbag\trelation\tjudgement\nm1 | m2\tborn\t1\n",
		"\n1\tborn\tBo_Li\tLyon\n",
	} {
		c, err := loadJudged(t, Source{Format: Table, Rows: defaultRows}, judgedRows, judgements)
		if err != nil {
			t.Fatalf("%q: %v", judgements, err)
		}
		if got := labelsByBag(c); got != "m1 | m2: born; m3 | m4:; " || len(c.Train[1].Labels) != 1 {
			t.Errorf("%q gives %s", judgements, got)
		}
	}
}

func TestBadJudgementsAreRefused(t *testing.T) {
	const good = "1\tborn\tBo\tLyon\n"
	for _, c := range []struct {
		data, judgements, want string
		relations              []string
	}{
		{judgedCells, "", "expected the header head, tail, relation, judgement", nil},
		{judgedCells, "Bo\tLyon\tborn\t1\n", "judged:1: expected the header", nil},
		{judgedCells, good + "?\tborn\tCy\tRome\n", `judged:2: the judgement is "?"`, nil},
		{judgedCells, good + "1\tborn\tCy\n", "judged:2: expected 4 fields", nil},
		{judgedCells, good + "1\tREL$\tCy\tRome\n", "judged:2: the bag, an entity or the relation is empty", nil},
		{judgedCells, "1\tborn\tLyon\tBo\n", "none of its 1 judgements is about a relation of a test bag", nil},
		{judgedCells, "0\tborn\tBo\tLyon\n", "no fact of the test bags is judged true", nil},
		{judgedCells, good, `judges no test bag in "borne", which dataset.judgements.relations has; the nearest is "born"`, []string{"borne"}},
		{judgedCells, "head,tail,relation,judgement,Judgement\nBo,Lyon,born,1,0\n", "judged:1: two columns hold judgements", nil},
		{"REL$born\tBo\tLyon\tTrain\t1\n", good, "has no Test cell", nil},
	} {
		_, err := loadJudged(t, Source{Format: USchema, Judgements: &Judgements{Relations: c.relations}}, c.data, c.judgements)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.judgements, err, c.want)
		}
	}
}

func TestAJudgementThatFitsTwoPairsIsRefused(t *testing.T) {
	_, err := loadJudged(t, Source{Format: Table, Rows: defaultRows}, judgedRows+"m5,m6,Cy,Rome,NA,Cy left Rome\n", "1\tborn\tCy\tRome\n")
	if err == nil || !strings.Contains(err.Error(), `judged:1: "Cy | Rome" fits the test bags "m3 | m4" and "m5 | m6"`) {
		t.Error(err)
	}
}

func FuzzJudgements(f *testing.F) {
	f.Add(riedelsJudgements)
	f.Add("head,tail,relation,judgement\nBo,Lyon,born,1\n")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := parseJudgements("input", strings.NewReader(text)); err != nil && !strings.HasPrefix(err.Error(), "input:") {
			t.Errorf("the error %q names no place", err)
		}
	})
}
