// Package suggest finds the valid name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the valid name with the fewest edits from name, the first if several tie.
func Nearest(name string, valid []string) string {
	const longest = 64 // the distance is quadratic, and a longer name is no typo
	name = strings.ToLower(name[:min(len(name), longest)])
	best, fewest := "", 0
	for i, candidate := range valid {
		edits := levenshtein.ComputeDistance(name, strings.ToLower(candidate))
		if len(name) > 2 && strings.HasPrefix(candidate, name) { // a name cut short is one slip
			edits = min(edits, 2)
		}
		if i == 0 || edits < fewest {
			best, fewest = candidate, edits
		}
	}
	return best
}

// Unknown words the error for a name that is not valid. What says what kind of name it is.
func Unknown(what, name string, valid []string) error {
	if len(valid) == 0 {
		return fmt.Errorf("unknown %s %q; there are none here", what, name)
	}
	return fmt.Errorf("unknown %s %q; did you mean %q? (valid: %s)",
		what, name, Nearest(name, valid), strings.Join(valid, ", "))
}
