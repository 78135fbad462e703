package cluster

import (
	"context"
	"time"

	"repro/runner/internal/executor/slurm"
)

// gate is what refusals have shown about the arrays with one set of options. A site may have a cap for each partition.
type gate struct {
	// isCapped says that a single task has been refused, and ceiling how many of our tasks were queued then.
	isCapped bool
	ceiling  int
	// strikes counts the refusals in a row of a single task that no cap can explain.
	strikes int
}

func (g *gate) capAt(queued int) {
	g.isCapped = true
	g.ceiling = queued
}

// size returns how many tasks to try next. Above the ceiling the sizes double, in case the cap has been lifted.
// A cap leads to small arrays, which would run one at a time if they took turns. So it then queues only what may run.
func (g *gate) size(queued, wanted, maxRunning int) int {
	if !g.isCapped {
		return wanted
	}
	if maxRunning > 0 {
		wanted = min(wanted, max(0, maxRunning-queued))
	}
	return min(wanted, max(1, g.ceiling-queued, queued-g.ceiling))
}

// noteRefusal records that a single task was refused while so many were queued.
// It reports whether waiting for room is pointless.
func (e *Executor) noteRefusal(ctx context.Context, g *gate, refusal slurm.Refusal, queued int) (isLasting bool) {
	const mostStrikes = 3
	g.capAt(queued)
	explained := queued > 0 || refusal == slurm.GroupFull
	if !explained && refusal == slurm.Full { // the user's other work may fill the cap
		hasTasks, err := slurm.UserHasTasks(ctx)
		if err != nil {
			return false
		}
		explained = hasTasks
	}
	if explained {
		g.strikes = 0
		return false
	}
	g.strikes++
	e.retry.isDoubtful = true
	return g.strikes >= mostStrikes
}

// retry spaces out the rounds of submitting, while Slurm leaves some tasks out.
type retry struct {
	last  time.Time
	pause time.Duration
	// isDoubtful says that the last round has ended for another reason than a full queue.
	isDoubtful bool
}

func (r *retry) isDue() bool { return time.Since(r.last) >= r.pause }

// postpone makes the pause longer, up to a limit.
func (r *retry) postpone(longest time.Duration) {
	r.last = time.Now()
	r.pause = longer(r.pause, longest)
}

// hasten says that room may have appeared.
func (r *retry) hasten() { r.pause = min(r.pause, time.Second) }

func longer(pause, longest time.Duration) time.Duration {
	return min(max(pause*3/2, time.Second), longest)
}
