package experiments

import (
	"slices"

	"repro/experiments/internal/tomltree"
	"repro/metrics"
)

// ClaimKind is the form of a claim.
type ClaimKind string

// The forms of claim. docs/spec.md says how each is judged.
const (
	// Beats says that each of Cells is better than each of Others at the same θ.
	Beats ClaimKind = "beats"
	// Near says that each value lies within a tolerance of a published one.
	Near ClaimKind = "near"
	// Above says that each value is at least a published one.
	Above ClaimKind = "above"
	// Stable says that a model's values at different θ lie within a tolerance of each other.
	Stable ClaimKind = "stable"
	// Peaks says that a metric is best inside the path, not at its ends.
	Peaks ClaimKind = "peaks"
)

// Quantity is what a claim is about: the name of a metric, or one of those below.
type Quantity string

// The quantities that are not metrics.
const (
	// SharedAP is the mean precision over the recall that both of two methods reach.
	SharedAP Quantity = "shared_ap"
	// CVRank is the mean of the folds' best ranks.
	CVRank Quantity = "cv_rank"
	// FirstRank is the rank after the first step on the test set.
	FirstRank Quantity = "first_rank"
)

// Metric returns the metric that the quantity is, if it is one.
func (q Quantity) Metric() (metrics.Metric, bool) {
	var m metrics.Metric
	err := m.UnmarshalText([]byte(q))
	return m, err == nil
}

// Claim is a statement that the report judges.
type Claim struct {
	Text       string     `json:"text"`
	Kind       ClaimKind  `json:"kind"`
	Quantities []Quantity `json:"metric"`
	Cells      Selection  `json:"cells"`
	Others     Selection  `json:"others,omitzero"`
	// Value is that of a Near or an Above claim. Without one, the paper's values count.
	Value *float64 `json:"value,omitempty"`
	// Tolerance is a share of the value if Relative.
	Tolerance float64 `json:"tolerance,omitempty"`
	Relative  bool    `json:"relative,omitempty"`
	Where     string  `json:"-"`
}

func (p parser) readClaims() {
	claims := p.root.Get("claims").Items()
	if len(claims) == 0 {
		return
	}
	unpublished := p.unpublishedCells()
	for _, n := range claims {
		c := Claim{
			Text:  n.Get("text").Required().String(""),
			Kind:  tomltree.OneOf(n.Get("kind").Required(), "", Beats, Near, Above, Stable, Peaks),
			Cells: p.selection(n.Get("cells"), unpublished),
			Where: n.Where(),
		}
		switch c.Kind {
		case Beats:
			c.Others = p.selection(n.Get("others"), unpublished)
		case Near, Stable:
			c.Tolerance = n.Get("tolerance").Required().Float(0, "[0,inf)")
			c.Relative = n.Get("relative").Bool(false)
		case Above, Peaks:
		default: // the kind has been reported, and without it the other keys have no meaning
			n.Skip()
			continue
		}
		if c.Kind == Near && n.Get("value").Exists() {
			c.Value = new(n.Get("value").Float(0, ""))
		}
		if c.Kind == Above && n.Get("value").Exists() { // it is about metrics, which are shares
			c.Value = new(n.Get("value").Float(0, "[0,1]"))
		}
		c.Quantities = readDistinct(n.Get("metric").Required(), nil, func(n *tomltree.Node) Quantity {
			return readMetricOr(n, c.Kind.otherQuantities()...)
		})
		p.checkClaim(n, c)
		p.Claims = append(p.Claims, c)
	}
}

// otherQuantities lists what a claim of this kind can be about, beside the metrics.
func (k ClaimKind) otherQuantities() []Quantity {
	switch k {
	case Beats:
		return []Quantity{SharedAP}
	case Near, Stable:
		return []Quantity{CVRank, FirstRank}
	default:
		return nil
	}
}

func (p parser) checkClaim(n *tomltree.Node, c Claim) {
	needsEstimate := slices.Contains(c.Quantities, CVRank)
	needsRank := needsEstimate || c.Kind == Peaks || slices.Contains(c.Quantities, FirstRank)
	for _, i := range c.Cells.Cells {
		switch cell := p.Cells[i]; {
		case needsRank && !cell.Model.Ranked:
			n.Get("cells").Errorf("%s has no rank, which this claim needs", cell.Model.Name)
		case needsEstimate && !cell.Rank.Estimated:
			n.Get("cells").Errorf(`%s is not estimated for %s; add rank = "cv" to the cells`, CVRank, cell.ID)
		}
	}
}

// Pairs lists the comparisons of a Beats claim, as positions in Spec.Cells.
// Cells are paired at equal θ and condition, unless the two sides have no such pair.
func (s *Spec) Pairs(c Claim) [][2]int {
	var all, alike [][2]int
	for _, a := range c.Cells.Cells {
		for _, b := range c.Others.Cells {
			if a == b {
				continue
			}
			all = append(all, [2]int{a, b})
			if s.Cells[a].Theta == s.Cells[b].Theta && s.Cells[a].Condition == s.Cells[b].Condition {
				alike = append(alike, [2]int{a, b})
			}
		}
	}
	if len(alike) == 0 {
		return all
	}
	return alike
}
