package cluster

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"repro/runner/internal/executor"
	"repro/runner/internal/executor/slurm"
)

// unsent lists the batches that no task has.
func (e *Executor) unsent() []*executor.Batch {
	return slices.DeleteFunc(slices.Clone(e.started), func(b *executor.Batch) bool { return e.placed[b].task != nil })
}

// isInDoubt reports whether neither sbatch nor squeue has told this process if Slurm has the task.
func (t *sentTask) isInDoubt() bool { return !t.accepted && !t.State.Ended() }

func (e *Executor) awaitsAnswer() bool { return slices.ContainsFunc(e.tasks(), (*sentTask).isInDoubt) }

// submit sends off as many of the unsent batches as Slurm takes now. It gives an error only for a lasting refusal.
func (e *Executor) submit(ctx context.Context) error {
	unsent := e.unsent()
	if len(unsent) == 0 || !e.retry.isDue() || e.awaitsAnswer() {
		return nil
	}
	if e.staged == nil {
		staged, err := e.stage(ctx)
		if err != nil {
			return err
		}
		e.staged = staged
	}
	e.retry.isDoubtful = false
	for _, array := range Pack(unsent, e.Settings) {
		if err := e.submitInParts(ctx, array); err != nil {
			return err
		}
	}
	if len(e.unsent()) > 0 || e.awaitsAnswer() {
		e.retry.postpone(seconds(e.Settings.Poll))
	} else {
		e.retry = retry{}
		e.pollAfter(time.Second)
	}
	return nil
}

// submitInParts submits an array's tasks until there is no room for one more. It halves a part that is refused.
func (e *Executor) submitInParts(ctx context.Context, a Array) error {
	options := strings.Join(a.Options, " ")
	if e.gates[options] == nil {
		e.gates[options] = new(gate)
	}
	g := e.gates[options]
	most := e.staged.maxTasks
	for len(a.Tasks) > 0 && !e.awaitsAnswer() && ctx.Err() == nil {
		queued := len(e.liveTasks())
		size := g.size(queued, min(most, len(a.Tasks)), e.Settings.MaxRunning)
		if size == 0 {
			break
		}
		if err := e.lock.Confirm(); err != nil {
			e.keepsTasks = true
			return err
		}
		sent, request, err := e.writeArray(Array{Tasks: a.Tasks[:size], Options: a.Options})
		if err != nil {
			return err
		}
		// An array must not appear after Ctrl-C has looked for it, so sbatch is not interrupted.
		id, err := slurm.Submit(context.WithoutCancel(ctx), request)
		if err == nil {
			for _, t := range sent {
				t.Status = slurm.Status{ArrayID: id, State: slurm.Pending}
			}
			e.accept(sent)
			g.strikes = 0
			a.Tasks = a.Tasks[size:]
			continue
		}

		refusal := slurm.RefusalOf(err)
		if refusal == slurm.Busy {
			e.leaveInDoubt(err)
			return nil
		}
		allWithdrawn := e.withdraw(sent...)
		switch {
		case !allWithdrawn:
			e.leaveInDoubt(err)
			return nil
		case refusal == slurm.Lasting, refusal == slurm.TooLarge && size == 1:
			return e.refused(a, err)
		case size == 1:
			isLasting := e.noteRefusal(ctx, g, refusal, queued)
			if isLasting {
				return e.refused(a, err)
			}
			e.warnOnce(fmt.Sprintf("%v; the other tasks will be submitted as room appears", err))
			return nil
		}
		most = size / 2
		if refusal == slurm.TooLarge {
			e.staged.maxTasks = most
		}
		if refusal == slurm.GroupFull { // such a refusal can take minutes, so the sizes start again from one
			g.capAt(queued)
		}
	}
	return nil
}

// leaveInDoubt is for an array that Slurm may have though sbatch has failed. The next poll shows whether it does.
func (e *Executor) leaveInDoubt(err error) {
	e.warnOnce(fmt.Sprintf("%v; trying again later", err))
	e.retry.isDoubtful = true
	e.pollAfter(longer(e.retry.pause, seconds(e.Settings.Poll)))
}

// refused words a lasting refusal. The tasks that are queued go on, and the next run collects them.
func (e *Executor) refused(a Array, err error) error {
	e.keepsTasks = true
	options := strings.Join(a.Options, " ")
	blamesMemory := strings.Contains(options, "--mem=") && strings.Contains(strings.ToLower(err.Error()), "mem")
	err = fmt.Errorf("%w\nThe options were %s, for %s", err, options, a.Tasks[0][0].Name)
	if blamesMemory {
		err = fmt.Errorf("%w\nIf this site takes no --mem, set %s.memory = \"none\"", err, e.tableOf(a.Tasks[0][0]))
	}
	if queued := len(e.liveTasks()); queued > 0 {
		err = fmt.Errorf("%w\nThe tasks in the queue (%d) go on, and the next run collects them", err, queued)
	}
	return err
}
