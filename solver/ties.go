package solver

import "math"

// ties restores the equalities among test scores that hold in exact
// arithmetic, so that rounding cannot order what the model does not.
type ties struct {
	// Equal rows of X get equal scores, and so do equal columns of Y.
	// These give for each test row, and for each label, the first one that is equal to it.
	sameRow, sameLabel []int
	// A score stays 0 unless a chain of ones joins its row to its label.
	// These give the connected part of each test row, and of each label.
	rowPart, labelPart []int
}

func findTies(p Problem, variant Variant) ties {
	rows := len(p.X)
	// The graph's nodes are the rows, then the features, then the labels. Each 1 in Z₀ is an edge.
	parts := newPartition(rows + p.Features + p.Labels)
	for i, features := range p.X {
		if variant == Ones {
			parts.join(i, 0) // the column of ones joins all rows
		}
		for _, j := range features {
			parts.join(i, rows+int(j))
		}
		for _, j := range p.labelsOf(i) {
			parts.join(i, rows+p.Features+int(j))
		}
	}
	t := ties{sameRow: firstEqual(p.X[len(p.Y):]), sameLabel: firstEqual(transpose(p.Y, p.Labels))}
	for i := len(p.Y); i < rows; i++ {
		t.rowPart = append(t.rowPart, parts.find(i))
	}
	for j := range p.Labels {
		t.labelPart = append(t.labelPart, parts.find(rows+p.Features+j))
	}
	return t
}

// restore mends scores in place and returns them.
func (t ties) restore(scores []float64) []float64 {
	const roundingNoise = 1e-14 // the entries of Z start at 0 or 1
	labels := len(t.sameLabel)
	for i, row := range t.sameRow {
		for j, label := range t.sameLabel {
			z := scores[row*labels+label]
			if t.rowPart[i] != t.labelPart[j] || math.Abs(z) < roundingNoise {
				z = 0
			}
			scores[i*labels+j] = z
		}
	}
	return scores
}

// partition is a union-find forest. It holds each node's parent, and a root is its own.
type partition []int

func newPartition(n int) partition {
	p := make(partition, n)
	for i := range p {
		p[i] = i
	}
	return p
}

func (p partition) find(i int) int {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

func (p partition) join(i, j int) { p[p.find(i)] = p.find(j) }
