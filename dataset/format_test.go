package dataset

import "testing"

func TestEveryFormatHasAWholeRow(t *testing.T) {
	for _, format := range Formats() {
		d := format.definition()
		if format.Doc() == "" {
			t.Errorf("%s has no meaning", format)
		}
		hasFiles := d.parse != nil
		if hasFiles == (d.generate != nil) || hasFiles != format.Takes("train") {
			t.Errorf("%s must either read training files or generate its bags", format)
		}
		if hasFiles && format.Takes("test") == (d.divide != nil) {
			t.Errorf("%s must either take test files or divide its training file", format)
		}
		if hasFiles && format != Table && d.matchesStart == nil && d.matchesLines == nil {
			t.Errorf("Detect cannot recognise %s", format)
		}
	}
}
