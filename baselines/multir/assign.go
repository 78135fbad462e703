package multir

import (
	"slices"

	"repro/internal/numeric/dense"
)

const unassigned = -1

// assign greedily labels the mentions, the rows of scores, so that they cover
// the bag's labels. A tie goes to the earlier mention, and then to the lower class.
func assign(scores dense.Matrix, labels []int32) []int32 {
	z := slices.Repeat([]int32{unassigned}, scores.Rows)
	// Too few mentions cannot cover the labels, so they take the best pairs, each label at most once.
	if len(labels) > len(z) {
		left := slices.Clone(labels)
		for range z {
			j, k := bestPair(scores, z, left)
			z[j] = left[k]
			left = slices.Delete(left, k, k+1)
		}
		return z
	}

	// Each label in turn takes its best mention.
	for k, label := range labels {
		j, _ := bestPair(scores, z, labels[k:k+1])
		z[j] = label
	}
	// Each mention that is left takes its best class among the labels and NIL.
	allowed := append(slices.Clone(labels), int32(scores.Cols-1))
	for j := range z {
		if z[j] != unassigned {
			continue
		}
		row := scores.Row(j)
		z[j] = allowed[0]
		for _, c := range allowed {
			if row[c] > row[z[j]] {
				z[j] = c
			}
		}
	}
	return z
}

// bestPair returns the unassigned mention and the position among the candidates that have the highest score together.
func bestPair(scores dense.Matrix, z, candidates []int32) (mention, position int) {
	mention = unassigned
	var best float64
	for j := range z {
		if z[j] != unassigned {
			continue
		}
		for k, r := range candidates {
			if score := scores.Row(j)[r]; mention == unassigned || score > best {
				mention, position, best = j, k, score
			}
		}
	}
	return mention, position
}
