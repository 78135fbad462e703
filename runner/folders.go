package runner

import (
	"fmt"
	"path/filepath"
	"time"

	"repro/results"
	"repro/runner/internal/executor"
	"repro/runner/internal/executor/cluster"
	"repro/runner/internal/jobfolder"
	"repro/runner/internal/models/external"
)

// folderKeeper notes the folders of a plan's commands in the cache's index. No job fails if it cannot.
type folderKeeper struct {
	plan  *plan
	index jobfolder.Index
	opts  Options
	// held has the release of each folder that is in use on this machine.
	held   map[*executor.Batch]func()
	warned bool
}

func (p *plan) newFolderKeeper(opts Options) *folderKeeper {
	return &folderKeeper{
		plan: p, index: jobfolder.Beside(p.store.Path()), opts: opts, held: make(map[*executor.Batch]func()),
	}
}

// starting gives a command that is about to run on this machine its folder. Without one, it gets a temporary one.
func (k *folderKeeper) starting(b *executor.Batch) {
	if !b.IsCommand() || k.opts.Slurm {
		return
	}
	record := k.newRecord(b)
	record.Name = jobfolder.NewName(record.Key)
	release, err := k.index.Hold(record.Name)
	if err != nil {
		k.warn(err)
		return
	}
	k.held[b] = release
	if err := k.index.Write(record); err != nil {
		k.warn(err)
		return
	}
	b.Folder = k.index.Path(record)
	k.announce(b)
}

// sent notes the folder that a cluster's task has for a command.
func (k *folderKeeper) sent(s cluster.Sent) {
	record := k.newRecord(s.Batch)
	record.Name = filepath.Base(s.Batch.Folder)
	record.Parent = filepath.Dir(s.Batch.Folder)
	record.Task = s.TaskFile
	k.warn(k.index.Write(record))
	k.announce(s.Batch)
}

func (k *folderKeeper) newRecord(b *executor.Batch) jobfolder.Record {
	p := k.plan
	s := p.slots[results.KeyOf(b.Jobs[0])]
	record := jobfolder.Record{
		Key: s.key, Kind: external.KindOf(s.Job), Job: s.name,
		Spec: p.spec.Name, SpecFolder: p.spec.Folder(), Started: time.Now().UTC(),
	}
	for _, c := range p.cells {
		if c.owns(s) {
			record.Cells = append(record.Cells, c.ID)
		}
	}
	return record
}

func (k *folderKeeper) announce(b *executor.Batch) {
	if follower, ok := k.opts.Progress.(logFollower); ok {
		follower.Logging(b.Name, logIn(b.Folder))
	}
}

// ended notes how a command has ended. It must come before its result is stored, or gc could take the folder for spare.
func (k *folderKeeper) ended(b *batch, out executor.Outcome) {
	if out.Folder == "" {
		return
	}
	name := filepath.Base(out.Folder)
	record, err := k.index.Read(name)
	if err != nil { // a process with another cache has submitted it
		record = k.newRecord(&b.Batch)
		record.Name = name
		record.Parent = filepath.Dir(out.Folder)
	}
	record.Failed = out.Err != nil
	if !record.Failed {
		record.Result = b.slots[0].entry.Time
	}
	k.warn(k.index.Write(record))
}

// release says that a batch's folder is no longer in use.
func (k *folderKeeper) release(b *executor.Batch) {
	if release := k.held[b]; release != nil {
		release()
		delete(k.held, b)
	}
}

func (k *folderKeeper) releaseAll() {
	for b := range k.held {
		k.release(b)
	}
}

// warn tells of the first error, since the others will be like it.
func (k *folderKeeper) warn(err error) {
	if err != nil && !k.warned {
		k.warned = true
		k.opts.Progress.Warn(fmt.Sprintf("the logs and saved files of commands cannot be kept beside the cache: %v", err))
	}
}
