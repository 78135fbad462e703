package experiments

import (
	"slices"

	"repro/experiments/internal/tomltree"
	"repro/internal/settings/param"
	"repro/metrics"
)

// Paper holds published values, which reports set beside ours.
type Paper struct {
	Statistics *Statistics    `json:"statistics,omitempty"`
	Ranks      []PaperRank    `json:"ranks,omitempty"`
	Metrics    []PaperMetrics `json:"metrics,omitempty"`
}

// Statistics is a row of the paper's Table 1.
type Statistics struct {
	Train      int     `json:"train"`
	Test       int     `json:"test"`
	MultiLabel float64 `json:"multi_label"`
	Features   int     `json:"features"`
	Relations  int     `json:"relations"`
}

// PaperRank is an entry of the paper's Table 2.
type PaperRank struct {
	Model  string  `json:"model"`
	Theta  int     `json:"theta"`
	Mean   float64 `json:"mean"`
	SD     float64 `json:"sd"`
	Chosen int     `json:"chosen"`
}

// PaperMetrics are the published metrics of a model or, if Model is empty, of a system that the spec does not run.
type PaperMetrics struct {
	Model  string          `json:"model"`
	Theta  int             `json:"theta"`
	Values metrics.Summary `json:"values"`
	// Source says who has published them. Values that have one get a row in the comparison, under their Label.
	Source string `json:"source,omitempty"`
	Label  string `json:"label,omitempty"`
}

// Rank returns the published rank of a model, if there is one.
func (p Paper) Rank(model string, theta int) (PaperRank, bool) {
	i := slices.IndexFunc(p.Ranks, func(r PaperRank) bool { return r.Model == model && r.Theta == theta })
	if i < 0 {
		return PaperRank{}, false
	}
	return p.Ranks[i], true
}

// Values returns the published metrics of a model, which may be none.
func (p Paper) Values(model string, theta int) metrics.Summary {
	for _, m := range p.Metrics {
		if m.Model == model && m.Theta == theta {
			return m.Values
		}
	}
	return metrics.Summary{}
}

func (p parser) readPaper() {
	paper := p.root.Get("paper")
	if n := paper.Get("statistics"); n.Exists() {
		count := func(name string) int { return n.Get(name).Required().Int(0, "[0,inf)") }
		p.Paper.Statistics = &Statistics{
			Train:      count("train"),
			Test:       count("test"),
			MultiLabel: n.Get("multi_label").Required().Float(0, "[0,1]"),
			Features:   count("features"),
			Relations:  count("relations"),
		}
	}
	type subject struct {
		list, model string
		theta       int
	}
	seen := make(map[subject]bool)
	readSubject := func(list string, n *tomltree.Node) (string, int) {
		m, ok := p.model(n.Get("model").Required())
		s := subject{list, m.Name, readTheta(n.Get("theta"))}
		if ok && seen[s] {
			n.Errorf("%s at θ = %d is given twice", s.model, s.theta)
		}
		seen[s] = true
		return s.model, s.theta
	}
	for _, n := range paper.Get("ranks").Items() {
		model, theta := readSubject("ranks", n)
		p.Paper.Ranks = append(p.Paper.Ranks, PaperRank{
			Model:  model,
			Theta:  theta,
			Mean:   n.Get("mean").Required().Float(0, "[0,inf)"),
			SD:     n.Get("sd").Required().Float(0, "[0,inf)"),
			Chosen: n.Get("chosen").Required().Int(1, "[1,1e9]"),
		})
	}
	for _, n := range paper.Get("metrics").Items() {
		published := PaperMetrics{Label: n.Get("label").String(""), Source: n.Get("source").String("")}
		if published.Label != "" && published.Source == "" {
			n.Errorf("a label is for a row of quoted values, so it needs a source")
		}
		if published.Label == "" || n.Has("model") {
			published.Model, published.Theta = readSubject("metrics", n)
		}
		if published.Source != "" && published.Label == "" {
			m, _ := p.model(n.Get("model"))
			published.Label = m.Label
		}
		published.Values = readMetrics(n, metrics.Summary{}, "[0,1]")
		if published.Source != "" && published.Values == (metrics.Summary{}) {
			n.Errorf("give a value to quote, such as ap = 0.85")
		}
		p.Paper.Metrics = append(p.Paper.Metrics, published)
	}
}

// readMetrics returns the summary with the metrics that the table names replaced.
func readMetrics(table *tomltree.Node, summary metrics.Summary, limits param.Range) metrics.Summary {
	named := metrics.All()
	for _, name := range table.Names() {
		if m, ok := Quantity(name).Metric(); ok && !slices.Contains(named, m) {
			named = append(named, m)
		}
	}
	for _, m := range named {
		if n := table.Get(m.String()); n.Exists() {
			summary.Set(m, n.Float(0, limits))
		}
	}
	return summary
}
