// Package direction reads the names of relations that have one, as in SemEval-2010 task 8 and KBP37:
// R(e1,e2) holds from the first entity to the second, and R(e2,e1) the other way round.
package direction

import "regexp"

var directed = regexp.MustCompile(`^(.+)\((?:(e1)(, ?)(e2)|(e2)(, ?)(e1))\)$`)

// Class returns a relation's name without its direction, if it has one.
func Class(relation string) (string, bool) {
	return directed.ReplaceAllString(relation, "$1"), directed.MatchString(relation)
}

// Reverse returns the name of the same relation in the other direction, if it has one.
func Reverse(relation string) (string, bool) {
	// Only one of the two alternatives has matched, and the groups of the other are empty.
	return directed.ReplaceAllString(relation, "${1}(${4}${3}${2}${7}${6}${5})"), directed.MatchString(relation)
}
