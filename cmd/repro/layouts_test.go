package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"repro/internal/realdata"
	"repro/reports"
	"repro/results"
)

// fiveRows are invented sentences: four facts of two relations, and a row whose label is left open.
const fiveRows = `head,tail,relation,sentence
Ada Vorn,Kelby,born_in,Ada Vorn was born in Kelby .
Bo Tash,Nuvex,works_for,Bo Tash works for Nuvex .
Gil Oster,Port Amsel,born_in,Gil Oster was born in Port Amsel .
Hana Brume,Orsk Mills,works_for,Hana Brume works for Orsk Mills .
Cy Wenn,Dunmar,%s,Cy Wenn never saw Dunmar .
`

func (u user) summary(args string) reports.DataSummary {
	u.Helper()
	return decode[reports.DataSummary](u, u.stdout(0, "data experiment.toml --json "+args))
}

// trap returns the one of a name, or an empty one.
func trap(summary reports.DataSummary, name string) results.Trap {
	for _, t := range summary.Traps {
		if t.Name == name {
			return t
		}
	}
	return results.Trap{}
}

func TestALabelThatProbablyMeansNAIsNeverTakenInSilence(t *testing.T) {
	const name = "Relations that probably mean NA"
	u := newUser(t)
	for _, label := range []string{"Other", "Others", "unknown", "0", "negative", "false"} {
		u.write("rows.csv", fmt.Sprintf(fiveRows, label))
		line := fmt.Sprintf("na = [%q]", label)
		u.contains(u.stdout(0, "init rows.csv rows.csv --force"), "so the spec has "+line, "NA: "+label)
		if s := u.summary(""); s.Sets[0].Train.Negatives != 1 || s.Sets[0].Relations != 2 || trap(s, name).Count != 0 {
			t.Errorf("%s gives %+v", label, s)
		}
	}
	u.edit("experiment.toml", "\nna = ", "\n# na = ")
	s := u.summary("")
	u.contains(trap(s, name).Finding, `dataset.na = ["false"]`, "dataset.not_na")
	if !trap(s, name).Serious || s.Sets[0].Relations != 3 {
		t.Errorf("without the line: %+v", s)
	}
	u.contains(u.stdout(0, "init rows.csv rows.csv --force --set dataset.not_na=FALSE"), "NA: no label")
	if s := u.summary(""); trap(s, name).Count != 0 || s.Sets[0].Relations != 3 {
		t.Errorf("with not_na: %+v", s)
	}
}

func TestTrapsInLabelsSentencesAndPairs(t *testing.T) {
	u := newUser(t)
	u.write("train.csv", fmt.Sprintf(fiveRows, "born_in works_for")+"Ivo Sand,Merrow,NA,\n")
	u.write("test.csv", "head,tail,relation,sentence\nada_vorn,kelby,born_in,ada_vorn of kelby\nDi,Tolm,NA,Di saw Tolm\n")
	u.repro(0, "init train.csv test.csv")
	for _, name := range []string{"Labels that are several known labels", "Rows whose sentence lacks an entity", "Entity pairs in both splits"} {
		if got := trap(u.summary(""), name); got.Count != 1 || !got.Serious {
			t.Errorf("%s: %+v", name, got)
		}
	}

	const ids = "head_id,tail_id,head,tail,relation,sentence\n"
	u.write("ids.csv", ids+"m.1,m.2,Ada Vorn,Kelby,born_in,Ada Vorn of Kelby\nm.3,m.4,Di,Tolm,NA,Di saw Tolm\n")
	u.write("namesakes.csv", ids+"m.5,m.2,Ada Vorn,Kelby,born_in,Ada Vorn of Kelby\n")
	for splits, want := range map[[2]string]int{{"train", "ids"}: 1, {"ids", "train"}: 1, {"ids", "namesakes"}: 0} {
		got := u.summary(fmt.Sprintf("--set dataset.train=%s.csv --set dataset.test=%s.csv", splits[0], splits[1]))
		if shared := trap(got, "Entity pairs in both splits").Count; shared != want {
			t.Errorf("%s share %d pairs", splits, shared)
		}
	}
}

func TestFromSemEvalsLayoutToPredictionsByItsIDs(t *testing.T) {
	u := newUser(t)
	var labelled, unlabelled string
	for i := range 30 {
		verb, label := []string{"caused", "came from", "saw"}[i%3], []string{"Cause(e1,e2)", "Cause(e2,e1)", "Other"}[i%3]
		line := fmt.Sprintf("%d\t\"The <e1>fog</e1> %s the <e2>rain</e2> on day %d.\"\n", 8001+i, verb, i)
		labelled += line + label + "\nComment:\n\n"
		unlabelled += line
	}
	u.write("full.txt", labelled)
	u.write("new.txt", unlabelled)
	u.contains(u.stdout(0, "init full.txt full.txt"), "full.txt has 30 rows", "tagged sentences", `unit = "sentence"`,
		"The <e1>fog</e1> caused the <e2>rain</e2>", "Cause(e1,e2) (10)", "NA: Other")
	if bySentence, byPair := u.summary(""), u.summary("--set dataset.unit=pair"); bySentence.Sets[0].Train.Bags != 30 || byPair.Sets[0].Train.Bags != 1 {
		t.Errorf("got %+v and %+v", bySentence.Sets, byPair.Sets)
	}
	u.repro(0, "export experiment.toml --cell logistic_theta1 --out fog.model")
	u.contains(u.stdout(0, "predict fog.model new.txt --top 1"), "\n8001\tCause(e1,e2)\t", "\n8002\tCause(e2,e1)\t")
	tacred, err := json.MarshalIndent([]map[string]any{{
		"id": "x", "token": strings.Fields("The fog came from the rain"), "subj_start": 1, "subj_end": 1, "obj_start": 5, "obj_end": 5,
	}}, "", " ")
	u.check(err)
	u.write("new.json", string(tacred))
	u.contains(u.stdout(0, "predict fog.model new.json --top 1"), "\nx\tCause(e2,e1)\t")
	u.contains(u.stdout(0, "predict fog.model new.json --top 1"), "score\thead\ttail\n", "\tfog\train\n")
	u.contains(u.stdout(0, "predict fog.model new.json --top 1 --json"), `{"bag":"x","head":"fog","tail":"rain",`)
	u.contains(u.stdout(0, "predict fog.model new.json --top 1 --set dataset.unit=pair"), "\nfog | rain\t")
}

func TestInitShowsTheKeysThatItCannotPlace(t *testing.T) {
	u := newUser(t)
	var lines string
	for i := range 5 {
		lines += fmt.Sprintf(`{"said": "a%d met b", "who": {"first": "a%[1]d", "second": "b"}, "label": "r%d"}`+"\n", i, i%2)
	}
	u.write("own.json", lines)
	u.write("empty.json", "")
	u.write("pointer.json", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n")
	u.contains(u.stderr(2, "init own.json"), "own.json:1", `"said", "who.first", "who.second"`, "[dataset.columns]")
	u.contains(u.stderr(2, "init empty.json own.json"), "empty.json:1: the file is empty")
	u.contains(u.stderr(2, "init own.json pointer.json"), "Git LFS pointer")
	u.contains(u.stdout(0, "init own.json own.json --set dataset.columns.head=who.first --set dataset.columns.tail=who.second "+
		"--set dataset.columns.sentence=said"), "<e1>a0</e1> met <e2>b</e2>")
}

func TestRealLayoutsGoFromInitToAReport(t *testing.T) {
	realdata.Slow(t)
	u := newUser(t)
	for name, negatives := range map[string]int{"inclusive-pos.txt": 374, "cotype.json": 1614, "people.xlsx": 979} {
		u.repro(0, "init --force "+realdata.Path(t, "layouts/"+name))
		if set := u.summary("").Sets[0]; set.Train.Negatives+set.Test.Negatives != negatives {
			t.Errorf("%s gives %+v", name, set)
		}
		u.repro(0, "run experiment.toml --set grid.model=logistic --set report.resamples=100")
		u.contains(u.read("out/experiment/report.html"), name)
	}
}

func TestInitAndTheTrapsNameTheWayOnFromAMisread(t *testing.T) {
	u := newUser(t)
	var lines string
	for i := range 12 {
		lines += fmt.Sprintf(`{"text": "Mr a%d met New b%[1]d .", "e1": {"id": "T1", "name": "a%[1]d"}, "e2": {"id": "T2", "name": "b%[1]d"}, `+
			`"relation": %q, "label": %d}`+"\n", i, []string{"r", "unknow"}[i%2], min(1, i%3))
	}
	u.write("ids.json", lines)
	u.contains(u.stdout(0, "init ids.json ids.json"), `The keys are head = "e1", tail = "e2"`, `"unknow" may mean no relation`,
		"a pair with other names in 11 of the rows", "is ignored in 4 of the rows", "too few to learn from")
	mended := u.summary("--set dataset.ignore_ids=true --set dataset.columns.holds=label")
	for _, name := range []string{"Rows in the bag of another pair", "Facts with a label of 0 or false"} {
		if !trap(u.summary(""), name).Serious || trap(mended, name).Serious {
			t.Errorf("%s is not serious, or stays so", name)
		}
	}
	if train := mended.Sets[0].Train; train.Bags != 12 || train.Negatives != 4 {
		t.Errorf("got %+v", train)
	}

	u.write("spans.json", `{"tokens": ["Mr", "Ann", "met", "New", "Oslo", "."], "relation": "r", "h_span": [1, 2], "t_span": [4, 5]}`)
	u.contains(u.stdout(0, "init spans.json spans.json --force"), "no names to check", "dataset.positions")
	u.contains(u.stdout(0, "init spans.json spans.json --force --set dataset.positions.end=included --set dataset.positions.base=1"),
		"<e1>Mr Ann</e1> met <e2>New Oslo</e2>")
	u.contains(u.stderr(2, "data experiment.toml --set dataset.columns.head=0"), "need quotation marks")
}
