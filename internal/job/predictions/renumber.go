package predictions

import "repro/metrics"

// Renumber returns the same outputs for a test set that lists its bags and relations in another order.
// The two slices have the new number of each bag and of each relation.
func Renumber(outputs []metrics.Prediction, bags []int, relations []int32) []metrics.Prediction {
	renumbered := make([]metrics.Prediction, len(outputs))
	for i, p := range outputs {
		renumbered[i] = metrics.Prediction{Bag: int32(bags[p.Bag]), Relation: relations[p.Relation], Score: p.Score}
	}
	return renumbered
}
