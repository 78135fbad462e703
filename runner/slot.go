package runner

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/internal/job"
	"repro/results"
)

// slot is a job and, once known, its entry or its failure.
type slot struct {
	job.Job
	key results.Key
	// name tells the job from the others of its spec.
	name  string
	model *model
	data  *variant
	// project is set for the job of a command.
	project *project
	// othersOutputs has what other commands had written in the project when the job was started.
	othersOutputs []job.Setting
	// owner is the batch that will compute it.
	owner *batch

	entry *results.Entry
	// cached says that the entry came from the store, and unstored that it must not go there.
	cached, unstored bool
	err              error
}

func (s *slot) open() bool { return s.entry == nil && s.err == nil }

func (s *slot) estimate() (seconds float64, bytes int64) {
	return s.model.cost.Of(s.Job, s.data.described())
}

// accept gives the slot its entry, if the result is that of its own job.
func (s *slot) accept(head results.Head, done job.Done) error {
	if results.KeyOf(done.Job) != s.key {
		return fmt.Errorf("a fault in repro: in place of the job %q, another one was computed", s.Job)
	}
	s.entry = &results.Entry{Head: head, Result: done.Result}
	return nil
}

// result is nil for a slot that has none yet, and for a nil slot.
func (s *slot) result() *job.Result {
	if s == nil || s.entry == nil {
		return nil
	}
	return &s.entry.Result
}

func (p *plan) newSlot(c *cellPlan, j job.Job) *slot {
	name := j.String()
	if p.spec.Dataset.TestOnly() { // θ means nothing then
		name = j.Model
	}
	return &slot{Job: j, name: name + p.details(c, j), model: c.model, data: c.data, project: c.project}
}

// details has what a job's own name leaves out. A job without parameters stands for all the cell's candidates.
func (p *plan) details(c *cellPlan, j job.Job) (text string) {
	open := c.Open()
	for _, setting := range c.Varied {
		if j.Params == nil || !slices.Contains(open, setting.Name) {
			text += " " + setting.Name + "=" + setting.Value
		}
	}
	for _, setting := range j.Params {
		if slices.Contains(open, setting.Name) {
			text += " " + setting.Name + "=" + setting.Value
		}
	}
	for _, axis := range experiments.Axes() {
		if axis.Label(c.Cell) != "" {
			text += " " + axis.Key + "=" + axis.Value(c.Cell)
		}
	}
	if c.search.Seeds != nil {
		text += fmt.Sprint(" seed=", j.SeedOfModel())
	}
	if len(p.variants) > 1 && c.data.keep.Test && j.Kind != job.Fold {
		text += " with NA"
	}
	return text
}

// add returns the plan's slot for the same job, which is s if there was none.
func (p *plan) add(s *slot) *slot {
	s.key = results.KeyOf(s.Job)
	if p.slots[s.key] == nil {
		p.slots[s.key] = s
	}
	return p.slots[s.key]
}

// lookUp fills those of the open slots whose results the store has.
func (p *plan) lookUp(slots []*slot) error {
	var keys []results.Key
	for _, s := range slots {
		if s.open() && !p.reruns(s) {
			keys = append(keys, s.key)
		}
	}
	if len(keys) == 0 || p.store == nil {
		return nil
	}
	entries, err := p.store.Get(keys...)
	for key, entry := range entries {
		p.slots[key].entry = entry
		p.slots[key].cached = true
	}
	return err
}

func (p *plan) reruns(s *slot) bool { return p.rerun != "" && s.Model == p.rerun }

// jobs lists the models' jobs in the order of the cells.
func (p *plan) jobs() []*slot { return slotsOf(p.cells, (*cellPlan).slots) }

// slots lists the cell's jobs in the order in which they run. Those that it lacks are nil.
func (c *cellPlan) slots() []*slot { return append(slices.Clip(c.trials), c.path, c.fit) }

// slotsOf lists some slots of each cell. It lists a shared slot once, and leaves out nil.
func slotsOf(cells []*cellPlan, of func(*cellPlan) []*slot) (slots []*slot) {
	seen := make(map[*slot]bool)
	for _, c := range cells {
		for _, s := range of(c) {
			if s != nil && !seen[s] {
				seen[s] = true
				slots = append(slots, s)
			}
		}
	}
	return slots
}
