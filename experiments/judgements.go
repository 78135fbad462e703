package experiments

import "repro/experiments/internal/tomltree"

// Judgements is a file of facts that people have judged, which replace the test labels.
type Judgements struct {
	File
	// Relations and Depth say what MAP counts, as in dataset.Judgements.
	Relations []string `json:"relations,omitempty"`
	Depth     int      `json:"depth"`
	// HasOthers says that the file is known to judge bags outside the test split too. It only turns off a warning.
	HasOthers bool `json:"has_other_bags,omitempty"`
}

// riedelsDepth is the number of each relation's outputs that Riedel et al. (2013) rank.
const riedelsDepth = 1000

// readJudgements returns nil if the spec has none.
func readJudgements(n *tomltree.Node) *Judgements {
	if !n.Exists() {
		return nil
	}
	j := &Judgements{File: readWholeFile(n).File, Depth: riedelsDepth}
	if n.IsTable() {
		j.Relations = readRelations(n.Get("relations"))
		j.Depth = n.Get("depth").Int(riedelsDepth, "[1,1e9]")
		j.HasOthers = n.Get("has_other_bags").Bool(false)
	}
	return j
}
