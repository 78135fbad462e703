package dataset

import (
	"slices"
	"strings"
	"testing"
)

func TestArenasKeepEachValueApartFromItsNeighbours(t *testing.T) {
	var (
		lists     listArena[int32]
		texts     textArena
		keptLists [][]int32
		keptTexts []string
	)
	lengths := []int{0, 3, arenaItems - 4, 2, 9 * arenaItems, 0, 1}
	for i, n := range lengths {
		keptLists = append(keptLists, lists.keep(slices.Repeat([]int32{int32(i)}, n)))
		keptTexts = append(keptTexts, texts.keep(strings.Repeat(string(rune('a'+i)), n)))
	}
	for i, n := range lengths {
		if !slices.Equal(keptLists[i], slices.Repeat([]int32{int32(i)}, n)) {
			t.Errorf("list %d has changed", i)
		}
		if keptTexts[i] != strings.Repeat(string(rune('a'+i)), n) {
			t.Errorf("text %d has changed", i)
		}
		_ = append(keptLists[i], -1) // this must not reach the next list
	}
}
