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
	if lists.keep(nil) != nil || new(listArena[int32]).keep([]int32{}) == nil {
		t.Error("a nil list and an empty one are not told apart")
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

func TestMentionsMadeDuringAScanLeaveItsBagsAlone(t *testing.T) {
	s := NewScanner([]string{"a", "b", "c"})
	s.Mention([]string{"c"})
	const lines = `{"head":"x","tail":"y","features":["a"]}` + "\n" + `{"head":"x","tail":"z","features":["b"]}`
	var features []int32
	_, err := s.Scan("f", strings.NewReader(lines), Source{Format: JSONL}, func(b Bag) error {
		features = append(features, b.Features()...)
		s.Mention([]string{"c", "a"})
		return nil
	})
	if err != nil || !slices.Equal(features, []int32{0, 1}) {
		t.Errorf("the bags have the features %v, %v", features, err)
	}
}
