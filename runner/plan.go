package runner

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job"
	"repro/internal/machine"
	"repro/results"
)

// slot is a job and, once known, its entry or its failure.
type slot struct {
	job.Job
	key results.Key
	// name tells the job from the others of its spec.
	name   string
	model  model
	data   *variant
	entry  *results.Entry
	cached bool
	// owner is the batch that will compute it.
	owner *batch
	err   error
}

func (s *slot) open() bool { return s.entry == nil && s.err == nil }

func (s *slot) estimate() (seconds float64, bytes int64) {
	return s.model.estimate(s.Job, s.data.read.result().Data)
}

func (s *slot) result() *job.Result {
	if s == nil || s.entry == nil {
		return nil
	}
	return &s.entry.Result
}

// variant is the data with one choice of negative bags.
type variant struct {
	keep   dataset.Negatives
	read   *slot
	corpus *job.Corpus
}

// cellPlan has the jobs of a cell. Its fit is nil until its folds have settled its rank and parameters.
type cellPlan struct {
	experiments.Cell
	model     model
	data      *variant
	fit, path *slot
	// folds has those of each candidate in turn.
	candidates [][]job.Setting
	folds      []*slot
	choice     *results.Choice
	estimate   *results.RankEstimate
}

// plan is a spec's jobs, each once, with what the cache has of them.
type plan struct {
	spec     *experiments.Spec
	store    *results.Store
	source   *source
	code     map[string][]job.Setting
	variants []*variant
	cells    []*cellPlan
	slots    map[results.Key]*slot
}

// newPlan looks the data's description up. Where it is not cached, its slot stays open.
func newPlan(spec *experiments.Spec, store *results.Store, src *source) (*plan, error) {
	code, err := codeOfModels()
	if err != nil {
		return nil, err
	}
	p := &plan{spec: spec, store: store, source: src, code: code, slots: make(map[results.Key]*slot)}
	var reads []*slot
	resolved := make(map[string]model)
	for _, cell := range spec.Cells {
		if _, ok := resolved[cell.Model.Name]; !ok {
			if resolved[cell.Model.Name], err = src.resolve(cell.Model); err != nil {
				return nil, err
			}
		}
		keep := dataset.Negatives{Train: spec.Dataset.Negatives.Train, Test: cell.TestNegatives}
		i := slices.IndexFunc(p.variants, func(v *variant) bool { return v.keep == keep })
		if i < 0 {
			v := &variant{keep: keep}
			v.read = p.add(&slot{Job: src.readJob(keep, code[""]), data: v})
			i, p.variants, reads = len(p.variants), append(p.variants, v), append(reads, v.read)
		}
		p.cells = append(p.cells, &cellPlan{Cell: cell, model: resolved[cell.Model.Name], data: p.variants[i]})
	}
	return p, p.lookUp(reads)
}

// add returns the plan's slot for the same job, which is s if there was none.
func (p *plan) add(s *slot) *slot {
	if s.key = results.KeyOf(s.Job); p.slots[s.key] == nil {
		p.slots[s.key] = s
	}
	return p.slots[s.key]
}

func (p *plan) lookUp(slots []*slot) error {
	var keys []results.Key
	for _, s := range slots {
		if s.open() {
			keys = append(keys, s.key)
		}
	}
	if len(keys) == 0 || p.store == nil {
		return nil
	}
	entries, err := p.store.Get(keys...)
	for key, entry := range entries {
		p.slots[key].entry, p.slots[key].cached = entry, true
	}
	return err
}

// head describes a slot's job as the store keeps it.
func (p *plan) head(s *slot, seconds float64) results.Head {
	return results.Head{
		Job: &s.Job, Key: s.key, Spec: p.spec.Name, Time: time.Now().UTC(), Files: p.source.files, Options: p.source.options(s.data.keep),
		Seconds: seconds, Arithmetic: machine.Arithmetic(),
	}
}

// load reads a variant's bags, and fills in its description if that was not cached.
func (p *plan) load(ctx context.Context, v *variant) (err error) {
	if v.corpus != nil {
		return nil
	}
	start := time.Now()
	if v.corpus, err = p.source.load(ctx, v.keep); err == nil && v.read.open() {
		v.read.entry = &results.Entry{Head: p.head(v.read, time.Since(start).Seconds()), Result: job.Result{Data: v.corpus.Data}}
	}
	return err
}

// expand makes the cells' jobs and looks them up. It reads the data if its description is not cached.
func (p *plan) expand(ctx context.Context) error {
	for _, v := range p.variants {
		if v.read.open() {
			if err := p.load(ctx, v); err != nil {
				return err
			}
		}
	}
	for _, c := range p.cells {
		if p.addFolds(c); c.Model.Ranked && len(c.candidates) == 1 {
			c.path = p.pathSlot(c, c.candidates[0])
		}
		if bags := c.data.read.result().Data.Train.Bags; c.folds != nil && bags < p.spec.CV.Folds {
			return fmt.Errorf("cv.folds is %d, but there are only %d training bags", p.spec.CV.Folds, bags)
		}
	}
	if err := p.lookUp(p.jobs()); err != nil {
		return err
	}
	if err := p.settle(p.cells); err != nil {
		return err
	}
	return p.study().CheckComparisons()
}

func (p *plan) cellSlot(c *cellPlan, j job.Job) *slot { return p.add(p.newSlot(c, j)) }

// newSlot completes a job with what its cell says.
func (p *plan) newSlot(c *cellPlan, j job.Job) *slot {
	m, data := c.model, c.data.read.result().Data
	j.Model, j.Condition, j.Theta, j.Seed = m.Name, c.Condition, c.Theta, p.spec.Seed
	j.Train, j.Entry, j.Code = data.Train.Digest, m.entry, p.code[codeName(m.Name, m.brought)]
	j.External = m.external(c.data)
	if j.Kind != job.Fold {
		j.Test = data.Test.Digest
	}
	if m.External != nil && m.External.Predictions != nil {
		m.run = p.source.predictions(m, data.TestSet)
	}
	return &slot{Job: j, name: j.String() + p.suffix(c, j), model: m, data: c.data}
}

// suffix has what a job's own name leaves out.
func (p *plan) suffix(c *cellPlan, j job.Job) (suffix string) {
	open := c.Open()
	for _, setting := range c.Varied {
		if j.Params == nil || !slices.Contains(open, setting.Name) {
			suffix += " " + setting.Name + "=" + setting.Value
		}
	}
	for _, setting := range j.Params {
		if slices.Contains(open, setting.Name) {
			suffix += " " + setting.Name + "=" + setting.Value
		}
	}
	if share := c.Condition.TrainShare; share > 0 {
		suffix += fmt.Sprint(" train_share=", share)
	}
	if share := c.Condition.LabelsRemoved; share > 0 {
		suffix += fmt.Sprint(" labels_removed=", share)
	}
	if len(p.variants) > 1 && c.TestNegatives && j.Kind != job.Fold {
		suffix += " with NA"
	}
	return suffix
}

// jobs lists the models' jobs in the order of the cells.
func (p *plan) jobs() []*slot {
	return slotsOf(p.cells, func(c *cellPlan) []*slot { return append(slices.Clip(c.folds), c.path, c.fit) })
}

// slotsOf lists each of the cells' slots once.
func slotsOf(cells []*cellPlan, of func(*cellPlan) []*slot) (slots []*slot) {
	seen := map[*slot]bool{nil: true}
	for _, c := range cells {
		for _, s := range of(c) {
			if !seen[s] {
				slots, seen[s] = append(slots, s), true
			}
		}
	}
	return slots
}

func (p *plan) study() *results.Study {
	study := &results.Study{Spec: p.spec, Files: p.source.files}
	for _, c := range p.cells {
		cell := &results.Cell{Cell: c.Cell, Data: c.data.read.result().Data, DataKey: c.data.read.key, Path: c.path.result(), CV: c.estimate, Choice: c.choice}
		if c.fit != nil {
			cell.Fit, cell.Key = c.fit.result(), c.fit.key
		}
		study.Cells = append(study.Cells, cell)
	}
	listed := make(map[string]bool)
	for _, c := range p.cells {
		if m := c.model; !listed[m.Name] {
			listed[m.Name], study.Code = true, append(study.Code, p.code[codeName(m.Name, m.brought)]...)
			if m.External != nil && m.External.Command != nil {
				study.Code = append(study.Code, m.brought.Files...)
			}
		}
	}
	slices.SortFunc(study.Code, func(a, b job.Setting) int { return cmp.Compare(a.Name, b.Name) })
	study.Code = slices.Compact(study.Code)
	for _, s := range p.jobs() {
		record := results.JobRecord{Kind: s.Kind, Model: s.Model, Theta: s.Theta, Rank: s.Rank, Fold: s.Fold, Key: s.key, Cached: s.cached}
		if s.err != nil {
			record.Error = s.err.Error()
		} else if s.entry != nil {
			record.Seconds = s.entry.Seconds
		}
		study.Jobs = append(study.Jobs, record)
	}
	return study
}
