package direction

import "testing"

func TestANameGivesItsClassAndItsReverse(t *testing.T) {
	for name, want := range map[string][2]string{
		"Cause-Effect(e1,e2)": {"Cause-Effect", "Cause-Effect(e2,e1)"},
		"per:spouse(e2, e1)":  {"per:spouse", "per:spouse(e1, e2)"},
		"costs $1 (x)(e2,e1)": {"costs $1 (x)", "costs $1 (x)(e1,e2)"},
	} {
		class, hasClass := Class(name)
		reverse, hasReverse := Reverse(name)
		if !hasClass || !hasReverse || [2]string{class, reverse} != want {
			t.Errorf("%s gives %q and %q", name, class, reverse)
		}
	}
	for _, name := range []string{"born_in", "(e1,e2)", "R(e1,e1)", "R(e1,e2) "} {
		if _, directed := Reverse(name); directed {
			t.Errorf("%q has no direction", name)
		}
	}
}
