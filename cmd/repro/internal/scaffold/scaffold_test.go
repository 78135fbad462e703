package scaffold

import (
	"reflect"
	"strings"
	"testing"

	"repro/dataset"
	"repro/experiments"
)

// The other commands apply a --set as experiments.Reading does.
func TestInitReadsAValueAsTheOtherCommandsDo(t *testing.T) {
	for setting, line := range map[string]string{
		"dataset.separator=,":                `separator = ","`,
		`dataset.separator="\t"`:             `separator = "\t"`,
		"dataset.columns.head=author's name": `columns.head = "author's name"`,
		"dataset.columns.head=name, first":   `columns.head = "name, first"`,
		"dataset.columns.head=2":             `columns.head = 2`,
	} {
		var d draft
		if err := d.addSettings([]string{setting}); err != nil || strings.Join(d.Settings, "\n") != line {
			t.Errorf("%s gives %q, %v", setting, d.Settings, err)
		}
		got, errGot := experiments.Reading(dataset.Source{}, setting)
		want, errWant := experiments.Reading(dataset.Source{}, "dataset."+line)
		if errGot != nil || errWant != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %+v, %v; want %+v, %v", setting, got, errGot, want, errWant)
		}
	}
	for _, setting := range []string{"dataset.na=[a,b]", "dataset.na=a,b", "dataset.columns={head=a}"} {
		errInit := new(draft).addSettings([]string{setting})
		_, errOthers := experiments.Reading(dataset.Source{}, setting)
		if errInit == nil || errOthers == nil || errInit.Error() != errOthers.Error() {
			t.Errorf("%s: init says %v, and the others say %v", setting, errInit, errOthers)
		}
	}
}
