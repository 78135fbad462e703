package bareword

import (
	"strings"
	"testing"
)

func TestBareWords(t *testing.T) {
	for _, assignment := range []string{
		"grid.model=drmc-b",
		"notes= it's a first try ",
		"dataset.train=data/train.csv",
		"dataset.na=don't know",
		"dataset.na=",
		"dataset.separator=,",
		"dataset.separator='",
		"dataset.feature_separator=[SEP]",
		`dataset.feature_separator="`,
		"dataset.columns.head=author's name",
		"dataset.columns.head=name, first",
		"dataset.columns.head=[e1]",
	} {
		key, value, _ := strings.Cut(assignment, "=")
		if word, ok := Parse(key, value); !ok || word != strings.TrimSpace(value) {
			t.Errorf("%s gives %q, %v", assignment, word, ok)
		}
	}
}

func TestSlipsAreNotBareWords(t *testing.T) {
	for _, assignment := range []string{
		"notes=[a,b]",
		"notes=a]",
		`notes="open`,
		"notes='open",
		"notes=closed'",
		"notes=a\nseed=2",
		"models.mine.lr=0.1,0.2",
		"models.mine.optimiser=adam,sgd",
		"models.mine.separator=,",
		"models.mine.lr=",
		"dataset.na=none,other",
		"dataset.na=[none]",
		"dataset.columns={head=a}",
		`dataset.feature_separator=";`,
	} {
		key, value, _ := strings.Cut(assignment, "=")
		if word, ok := Parse(key, value); ok {
			t.Errorf("%s gives the string %q", assignment, word)
		}
	}
}
