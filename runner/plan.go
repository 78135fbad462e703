package runner

import (
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job"
	"repro/internal/job/choose"
	"repro/internal/machine"
	"repro/internal/protocol"
	"repro/results"
	"repro/runner/internal/codehash"
	"repro/runner/internal/inputs"
	"repro/runner/internal/models"
)

// plan has the jobs of a spec without parts, each once, with what the cache has of them.
type plan struct {
	spec *experiments.Spec
	// store is nil for a plan that only reads the data.
	store    *results.Store
	files    *inputs.Files
	models   []*model
	variants []*variant
	cells    []*cellPlan
	slots    map[results.Key]*slot
	// rerun names the model whose jobs are not looked up, if any.
	rerun string
	// memory is the bytes that the run may take.
	memory int64
	// warnings are about how the results were come by.
	warnings []string
	// folders is set once jobs are to be run.
	folders *folderKeeper
}

// variant is the data with one choice of negative bags.
type variant struct {
	keep dataset.Negatives
	// read is the job that describes it.
	read *slot
	// corpus is nil until a job needs the bags.
	corpus *job.Corpus
}

func (v *variant) described() *job.Data { return v.read.result().Data }

// cellPlan has the jobs of a cell.
type cellPlan struct {
	experiments.Cell
	model *model
	// project is set if the model is a command.
	project *project
	data    *variant
	search  choose.Search
	// group has the cells that differ from this one only in their seed, and this one.
	group  []*cellPlan
	trials []*slot
	// fit is nil until the trials have led to a decision. So is path, if it depends on that or the model has none.
	decision  choose.Decision
	fit, path *slot
}

// planFromFiles plans all the jobs that can be known yet. It downloads and reads the data only if it must.
func planFromFiles(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*plan, error) {
	p, err := newPlan(spec, store, opts, inputs.Downloading(ctx, opts.finder(spec)))
	if err != nil {
		return nil, err
	}
	return p, p.expand(ctx)
}

// newPlan plans the reading of the data, and looks its description up. The cells' jobs need that, and follow in expand.
func newPlan(spec *experiments.Spec, store *results.Store, opts Options, missing inputs.Missing) (*plan, error) {
	files, err := inputs.Find(spec, opts.finder(spec), missing)
	if err != nil {
		return nil, err
	}
	readingCode, err := codehash.Of("")
	if err != nil {
		return nil, err
	}
	p := &plan{spec: spec, store: store, files: files, slots: make(map[results.Key]*slot), rerun: opts.Rerun}
	p.memory = opts.Memory
	if len(spec.Unranked) > 0 {
		const format = `rank = "paper" leaves out %s; give paper.ranks a rank there, or take that θ out of the grid`
		p.warnings = append(p.warnings, fmt.Sprintf(format, someOf(spec.Unranked, ", ")))
	}
	searches := protocol.Searches(spec)
	for i, cell := range spec.Cells {
		c, err := p.newCell(cell, searches[i], opts)
		if err != nil {
			return nil, err
		}
		c.data = p.variant(dataset.Negatives{Train: spec.Dataset.Negatives.Train, Test: cell.TestNegatives}, readingCode)
		p.cells = append(p.cells, c)
	}
	for _, positions := range spec.SeedGroups() {
		var group []*cellPlan
		for _, i := range positions {
			group = append(group, p.cells[i])
		}
		for _, c := range group {
			c.group = group
		}
	}
	var reads []*slot
	for _, v := range p.variants {
		reads = append(reads, v.read)
	}
	return p, p.lookUp(reads)
}

// newCell finds the code and the files behind a cell's model.
func (p *plan) newCell(cell experiments.Cell, search choose.Search, opts Options) (c *cellPlan, err error) {
	c = &cellPlan{Cell: cell, search: search}
	c.model, err = p.resolve(cell.Model)
	if err == nil && c.model.command != nil {
		c.project, err = p.projectOf(cell, c.model, opts.Progress.Warn)
	}
	return c, err
}

// variant returns the one with these negative bags, and adds it if it is new.
func (p *plan) variant(keep dataset.Negatives, code []job.Setting) *variant {
	if i := slices.IndexFunc(p.variants, func(v *variant) bool { return v.keep == keep }); i >= 0 {
		return p.variants[i]
	}
	read := p.files.Loader.Job(keep)
	read.Code = code
	v := &variant{keep: keep}
	v.read = p.add(&slot{Job: read, data: v})
	p.variants = append(p.variants, v)
	return v
}

// load reads a variant's bags, and fills in its description if that was not cached.
func (p *plan) load(ctx context.Context, v *variant) error {
	if v.corpus != nil {
		return nil
	}
	if err := p.checkGenerator(); err != nil {
		return err
	}
	start := time.Now()
	corpus, err := p.files.Corpus(ctx, v.keep)
	if err != nil {
		return err
	}
	v.corpus = corpus
	if !v.read.open() {
		return nil
	}
	head := p.head(v.read, time.Since(start).Seconds(), machine.This())
	return v.read.accept(head, corpus.Description(v.read.Code))
}

// checkGenerator refuses a synthetic corpus that would not fit in memory, before any of it is made.
func (p *plan) checkGenerator() error {
	if p.spec.Dataset.Format != dataset.Synthetic {
		return nil
	}
	if needed := models.GeneratedBytes(p.spec.Dataset.Generator); needed > p.memory {
		return fmt.Errorf("the synthetic data of %s needs an estimated %s of memory, and there is %s; "+
			"raise --memory, or lower the sizes under dataset.synthetic",
			p.spec.Name, humanize.Bytes(uint64(needed)), humanize.Bytes(uint64(p.memory)))
	}
	return nil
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
		c.search.Data = c.data.described()
		// A path depends on the parameters but not on the rank, so it is often known before the trials are in.
		if c.Model.Ranked && c.Open() == nil {
			c.path = p.add(p.newSlot(c, c.search.Path(p.template(c), c.search.Provisional())))
		}
	}
	if err := p.addTrials(); err != nil {
		return err
	}
	if err := p.settle(p.cells); err != nil {
		return err
	}
	if err := p.addTrials(); err != nil {
		return err
	}
	return p.study().CheckComparisons()
}

// addTrials gives the cells the trials that they are known to need, and looks up all open jobs.
// It is called again once fits are in, since a command's scores may show that it needs a threshold.
func (p *plan) addTrials() error {
	for _, c := range p.cells {
		if c.trials != nil {
			continue
		}
		trials, err := c.search.Trials(p.template(c), c.groupFits())
		if err != nil {
			return err
		}
		for _, trial := range trials {
			c.trials = append(c.trials, p.add(p.newSlot(c, trial)))
		}
	}
	return p.lookUp(p.jobs())
}

// groupFits has nil for each cell of the group that has no result yet.
func (c *cellPlan) groupFits() (fits []*job.Result) {
	for _, member := range c.group {
		fits = append(fits, member.fit.result())
	}
	return fits
}

// owns reports whether a job is the cell's fit, or one of its group's trials that has its seed.
func (c *cellPlan) owns(s *slot) bool {
	hasSeed := c.search.Seeds == nil || s.SeedOfModel() == *c.Seed
	return c.fit == s || hasSeed && slices.Contains(c.trials, s)
}

// trialResults has nil for each trial that has none.
func (c *cellPlan) trialResults() (trials []*job.Result) {
	for _, trial := range c.trials {
		trials = append(trials, trial.result())
	}
	return trials
}

// template has what all the jobs of a cell have in common.
func (p *plan) template(c *cellPlan) job.Job {
	j := job.Job{Model: c.Model.Name, Theta: c.Theta, Seed: p.spec.Seed, Condition: c.Condition, Code: c.model.code}
	if e := c.Model.External; e != nil {
		j.External = &job.External{
			Command: e.Command,
			Files:   append(slices.Clip(c.coveredFiles()), c.model.predictions...),
			// Such a model sees more of the bags than their digests cover, such as their ids and texts.
			Data:    hex.EncodeToString(c.data.read.key[:]),
			TestSet: e.TestSet,
			Columns: e.Columns,
		}
	}
	return job.Complete(protocol.Seeded(j, c.Cell), c.data.described(), c.model.method)
}

// settle gives a decision and a fit to each of the cells whose trials are all in, or have no bearing on it.
func (p *plan) settle(cells []*cellPlan) error {
	var added []*slot
	for _, c := range cells {
		trials := c.trialResults()
		if c.fit != nil || c.search.ShapesFit() && slices.Contains(trials, nil) {
			continue
		}
		c.decision = c.search.Decide(trials)
		c.fit = p.add(p.newSlot(c, c.search.Fit(p.template(c), c.decision)))
		added = append(added, c.fit)
		if c.Model.Ranked {
			c.path = p.add(p.newSlot(c, c.search.Path(p.template(c), c.decision)))
			added = append(added, c.path)
		}
	}
	return p.lookUp(added)
}

// standIn returns a job like the cell's fit, for as long as that is not decided. It is no part of the plan.
func (p *plan) standIn(c *cellPlan) *slot {
	s := p.newSlot(c, c.search.Fit(p.template(c), c.search.Provisional()))
	s.name = s.String()
	if c.Rank.Estimated {
		s.name += " rank cv"
	}
	s.name += p.details(c, job.Job{Kind: job.Fit, Seed: s.SeedOfModel()})
	return s
}

// head describes a slot's job as the store keeps it.
func (p *plan) head(s *slot, seconds float64, maker machine.Maker) results.Head {
	head := results.Head{
		Job:        &s.Job,
		Key:        s.key,
		Spec:       p.spec.Name,
		Time:       time.Now().UTC(),
		Files:      p.files.List,
		Options:    p.files.Options(s.data.keep),
		Seconds:    seconds,
		Arithmetic: maker.Arithmetic,
		Version:    maker.Version,
		CPU:        maker.CPU,
		Folder:     p.spec.Folder(),
	}
	if s.project != nil {
		head.Environment = s.project.environment
		head.OthersOutputs = s.othersOutputs
	}
	return head
}
