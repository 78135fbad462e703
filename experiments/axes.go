package experiments

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"repro/dataset"
	"repro/experiments/internal/tomltree"
	"repro/internal/settings/param"
)

// Axis is a key of [grid] beside model. Every cell has one value on each axis that applies to its model.
type Axis struct {
	// Key is the axis's name in a spec, and Doc says what it means.
	Key, Doc string
	// Title is set for an axis that makes the training split poorer. It names the x axis of a plot against it.
	Title string

	// leads marks an axis that comes before the parameters in a cell's id. Such axes vary fastest in the grid.
	leads bool
	// read parses one value.
	read func(*tomltree.Node) axisValue
	// value writes a cell's value as a spec would.
	value func(Cell) string
	// id returns the axis's part of a cell's id, which may be empty.
	id func(*Spec, Cell) string

	// The rest may be nil.

	// usual sets the value that a cell has if the spec names none. Without it, that is the zero value.
	usual func(*Spec, *Cell)
	// label words a cell's value for a title.
	label func(Cell) string
	// applies reports whether a model has this axis. Without it, every model has.
	applies func(Model) bool
	// selects reports whether a claim or a panel that asks for the value of wanted means the cell.
	// Without it, their values must be equal.
	selects func(wanted, cell Cell) bool
}

// axisValue is one value of an axis, as the function that gives it to a cell.
type axisValue func(*Cell)

// axes is the one table of axes, in the order of a cell's id. A new one goes last, and has no
// part in the id at its usual value, so that the cells of released specs keep their ids.
var axes = []Axis{
	{
		Key: "theta", Doc: "keep the features that occur at least this often in the training bags", leads: true,
		read:  into(func(c *Cell) *int { return &c.Theta }, readTheta),
		usual: func(_ *Spec, c *Cell) { c.Theta = 1 },
		value: func(c Cell) string { return strconv.Itoa(c.Theta) },
		id:    thetaID,
	},
	{
		Key: "rank", Doc: `where a ranked model stops: a number, "cv" to estimate it, or "paper"`, leads: true,
		read:    into(func(c *Cell) *Rank { return &c.Rank }, readRank),
		usual:   func(_ *Spec, c *Cell) { c.Rank.Estimated = true },
		value:   rankValue,
		id:      func(_ *Spec, c Cell) string { return "_rank" + rankValue(c) },
		applies: func(m Model) bool { return m.Ranked },
		selects: selectsRank,
	},
	share{
		key: "train_share", doc: "train on this share of the bags", limits: "(0,1]", whole: 1,
		id: "share", label: "of the training bags", title: "Share of the training bags",
		field: func(c *dataset.Condition) *float64 { return &c.TrainShare },
	}.axis(),
	share{
		key: "labels_removed", doc: "hide each training fact with this chance", limits: "[0,1)", whole: 0,
		id: "removed", label: "of the labels removed", title: "Share of the labels removed",
		field: func(c *dataset.Condition) *float64 { return &c.LabelsRemoved },
	}.axis(),
	{
		Key: "test_negatives", Doc: `"keep" or "drop" the test bags that have no relation`,
		read:  into(func(c *Cell) *bool { return &c.TestNegatives }, readKeep),
		usual: func(s *Spec, c *Cell) { c.TestNegatives = s.Dataset.Negatives.Test },
		value: testNegativesValue,
		id:    testNegativesID,
	},
	{
		Key: "seed", Doc: "the seed of the model; cells that differ only in it are shown as one, with mean ± sd",
		read:  into(func(c *Cell) **int64 { return &c.Seed }, readSeed),
		value: seedValue,
		id:    func(_ *Spec, c Cell) string { return seedID(c) },
	},
}

// Axes lists the axes of a grid.
func Axes() []Axis { return slices.Clone(axes) }

// Value returns a cell's value on the axis, as a spec writes it but without quotes. It is empty if the cell has none.
func (a Axis) Value(c Cell) string { return a.value(c) }

// Label words a cell's value for a title, as in "25% of the training bags". It is empty if there is nothing to say.
func (a Axis) Label(c Cell) string {
	if a.label == nil {
		return ""
	}
	return a.label(c)
}

func (a Axis) appliesTo(m Model) bool { return a.applies == nil || a.applies(m) }

// into makes an axis's reader from the field that holds its value and the parser of that value.
func into[T any](field func(*Cell) *T, parse func(*tomltree.Node) T) func(*tomltree.Node) axisValue {
	return func(n *tomltree.Node) axisValue {
		value := parse(n)
		return func(c *Cell) { *field(c) = value }
	}
}

// share describes an axis that makes the training split poorer, by a number in dataset.Condition.
type share struct {
	key, doc string
	limits   param.Range
	// whole is the value that leaves the split as it is. The condition holds 0 in its place, so
	// that a job which does not use the axis has the key that it had before the axis existed.
	whole float64
	// id comes before the value in a cell's id, and label after the percentage in a title.
	id, label, title string
	field            func(*dataset.Condition) *float64
}

func (s share) axis() Axis {
	held := func(c Cell) float64 { return *s.field(&c.Condition) }
	parse := func(n *tomltree.Node) float64 {
		if value := n.Float(s.whole, s.limits); value != s.whole {
			return value
		}
		return 0
	}
	return Axis{
		Key: s.key, Doc: s.doc, Title: s.title,
		read:  into(func(c *Cell) *float64 { return s.field(&c.Condition) }, parse),
		value: func(c Cell) string { return param.Format(cmp.Or(held(c), s.whole)) },
		id: func(_ *Spec, c Cell) string {
			if held(c) == 0 {
				return ""
			}
			return "_" + s.id + param.Format(held(c))
		},
		label: func(c Cell) string {
			if held(c) == 0 {
				return ""
			}
			return fmt.Sprintf("%.4g%% %s", 100*held(c), s.label)
		},
	}
}

const thetaRange param.Range = "[1,1e9]"

func readTheta(n *tomltree.Node) int { return n.Int(1, thetaRange) }

func thetaID(s *Spec, c Cell) string {
	if s.Dataset.TestOnly() {
		return ""
	}
	return "_theta" + strconv.Itoa(c.Theta)
}

// readRank leaves the Target of the paper's rank at 0, since that depends on the cell's model and θ.
func readRank(n *tomltree.Node) Rank {
	if !n.IsString() {
		return Rank{Target: n.Int(1, "[1,1e9]")}
	}
	if tomltree.OneOf(n, "cv", "cv", "paper") == "paper" {
		return Rank{Paper: true}
	}
	return Rank{Estimated: true}
}

func rankValue(c Cell) string {
	switch {
	case c.Rank.Estimated:
		return "cv"
	case c.Rank.Target > 0:
		return strconv.Itoa(c.Rank.Target)
	case c.Rank.Paper:
		return "paper"
	}
	return ""
}

// selectsRank lets both "paper" and its number name a cell at the paper's rank.
func selectsRank(wanted, cell Cell) bool {
	if wanted.Rank.Paper {
		return cell.Rank.Paper
	}
	return rankValue(wanted) == rankValue(cell)
}

func testNegativesValue(c Cell) string {
	if c.TestNegatives {
		return "keep"
	}
	return "drop"
}

func testNegativesID(s *Spec, c Cell) string {
	switch {
	case c.TestNegatives == s.Dataset.Negatives.Test:
		return ""
	case c.TestNegatives:
		return "_withna"
	}
	return "_withoutna"
}
