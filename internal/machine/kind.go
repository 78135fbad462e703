package machine

import "regexp"

// toolchain matches the end of an Arithmetic, which names a release or a development version of Go.
var toolchain = regexp.MustCompile(`/(go\d|devel).*`)

// SameKind reports whether two values of Arithmetic differ in their version of Go at most.
//
// A new Go seldom changes a bit, and a project stays with it for good. If it counted as
// another kind, every upgrade would widen the tolerances of all later checks.
func SameKind(a, b string) bool {
	return toolchain.ReplaceAllString(a, "") == toolchain.ReplaceAllString(b, "")
}
