package experiments

import (
	"strconv"
	"strings"

	"repro/experiments/internal/tomltree"
	"repro/internal/settings/param"
)

const seedRange param.Range = "[0,2147483647]"

func readSeed(n *tomltree.Node) *int64 { return new(int64(n.Int(1, seedRange))) }

func seedValue(c Cell) string {
	if c.Seed == nil {
		return ""
	}
	return strconv.FormatInt(*c.Seed, 10)
}

func seedID(c Cell) string {
	if c.Seed == nil {
		return ""
	}
	return "_seed" + seedValue(c)
}

// GroupID returns the cell's id without its seed.
func (c Cell) GroupID() string {
	at := strings.LastIndex(c.ID, seedID(c))
	if at < 0 {
		return c.ID
	}
	return c.ID[:at] + c.ID[at+len(seedID(c)):]
}

// SeedGroups sorts the positions of the cells into groups that differ only in
// their seed, in the order in which those first appear. A cell without a seed is alone.
func (s *Spec) SeedGroups() (groups [][]int) {
	places := make(map[string]int)
	for i, c := range s.Cells {
		if c.Seed == nil {
			groups = append(groups, []int{i})
			continue
		}
		place, known := places[c.GroupID()]
		if !known {
			place = len(groups)
			places[c.GroupID()] = place
			groups = append(groups, nil)
		}
		groups[place] = append(groups[place], i)
	}
	return groups
}
