package solver

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Problem holds the 0/1 matrices X and Y by the columns of their ones, ascending in each row.
type Problem struct {
	Features, Labels int
	// X has the training rows, then the test rows.
	X [][]int32
	// Y has the training rows only, so test labels cannot reach the solver.
	Y [][]int32
}

func (p Problem) check() error {
	if len(p.Y) > len(p.X) {
		return fmt.Errorf("there are labels for %d rows, but only %d rows of features", len(p.Y), len(p.X))
	}
	if countOnes(p.Y) == 0 {
		return errors.New("no training row has a label")
	}
	return errors.Join(checkRows("X", p.X, p.Features), checkRows("Y", p.Y, p.Labels))
}

func checkRows(name string, rows [][]int32, cols int) error {
	for i, row := range rows {
		previous := int32(-1)
		for _, j := range row {
			if j <= previous || int(j) >= cols {
				return fmt.Errorf("row %d of %s: column %d is out of order, or not below %d", i, name, j, cols)
			}
			previous = j
		}
	}
	return nil
}

// labelsOf returns the ones of Y in row i, none for a test row.
func (p Problem) labelsOf(i int) []int32 {
	if i < len(p.Y) {
		return p.Y[i]
	}
	return nil
}

func countOnes(rows [][]int32) int {
	n := 0
	for _, row := range rows {
		n += len(row)
	}
	return n
}

// transpose lists for each column the rows that have a one in it.
func transpose(rows [][]int32, cols int) [][]int32 {
	columns := make([][]int32, cols)
	for i, row := range rows {
		for _, j := range row {
			columns[j] = append(columns[j], int32(i))
		}
	}
	return columns
}

// firstEqual maps each list to the position of the first list equal to it.
func firstEqual(lists [][]int32) []int {
	first := make([]int, len(lists))
	seen := make(map[string]int, len(lists))
	var key []byte
	for i, list := range lists {
		key = key[:0]
		for _, j := range list {
			key = binary.LittleEndian.AppendUint32(key, uint32(j))
		}
		at, ok := seen[string(key)]
		if !ok {
			at = i
			seen[string(key)] = i
		}
		first[i] = at
	}
	return first
}
