package results

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/dataset"
	"repro/internal/files/delimited"
)

// labelTraps are those in how a file spells its labels. It lists only those that the data has.
func (s *Study) labelTraps(d *Data) (traps []Trap) {
	relations := d.TestSet.Relations
	if alike := speltAlike(relations); alike != nil {
		traps = append(traps, Trap{
			Name:    "Relations spelt alike",
			Count:   len(alike),
			Finding: someOf(alike) + "; each counts as a relation of its own",
			Serious: true,
		})
	}
	if likely := likelyNA(relations, s.Spec.Dataset.NotNA); likely != nil {
		list := "[" + strings.Join(likely, ", ") + "]"
		traps = append(traps, Trap{
			Name:  "Relations that probably mean NA",
			Count: len(likely),
			Finding: fmt.Sprintf("%s; finding such a label counts as finding a fact. "+
				"If it means no relation, add it to the spec as dataset.na = %s; if not, as dataset.not_na = %[2]s",
				someOf(likely), list),
			Serious: true,
		})
	}
	if joined := joinedLabels(relations); joined != nil {
		traps = append(traps, Trap{
			Name:  "Labels that are several known labels",
			Count: len(joined),
			Finding: someOf(joined) + `; each counts as one relation of its own. ` +
				`Write a row for each label, or a list such as ["a", "b"]`,
			Serious: true,
		})
	}
	return traps
}

// likelyNA quotes the relations that probably mean NA, but for those that a spec says do not.
func likelyNA(relations, notNA []string) (likely []string) {
	for _, name := range relations {
		denied := slices.ContainsFunc(notNA, func(other string) bool { return strings.EqualFold(other, name) })
		if !denied && dataset.MayBeNA(name) {
			likely = append(likely, fmt.Sprintf("%q", name))
		}
	}
	return likely
}

// joinedLabels quotes the relations whose names are those of others, with spaces or punctuation between them.
func joinedLabels(relations []string) (joined []string) {
	known := make(map[string]bool)
	for _, name := range relations {
		known[name] = true
	}
	isUnknown := func(part string) bool { return !known[strings.TrimSpace(part)] }
	for _, name := range relations {
		for _, separators := range []string{",;|+、，；", " \t,;|"} {
			parts := strings.FieldsFunc(name, func(c rune) bool { return strings.ContainsRune(separators, c) })
			if len(parts) > 1 && !slices.ContainsFunc(parts, isUnknown) {
				joined = append(joined, fmt.Sprintf("%q", name))
				break
			}
		}
	}
	return joined
}

// speltAlike lists the names that differ from an earlier one in case, width or punctuation alone.
func speltAlike(names []string) (alike []string) {
	first := make(map[string]string)
	for _, name := range names {
		key := delimited.Key(norm.NFKC.String(name))
		if other, ok := first[key]; ok {
			alike = append(alike, fmt.Sprintf("%q and %q", other, name))
		} else {
			first[key] = name
		}
	}
	return alike
}
