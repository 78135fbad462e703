package main

import (
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"repro/internal/text/table"
	"repro/runner"
)

// bars has one bar for each model, and one for all the work by its cost.
type bars struct {
	w         io.Writer
	container *mpb.Progress
	all       *mpb.Bar
	ofModel   map[string]*mpb.Bar
	// finish is the estimated end, in Unix seconds, or 0 before any work is done.
	finish      atomic.Int64
	queue       atomic.Pointer[runner.QueueStatus]
	start       time.Time
	done, total int64
	failures    failures
}

const (
	barsWidth = 24
	nameWidth = 18
)

// costUnits is a job's share of the bar for all the work. Bars count whole numbers, and every job must move this one.
func costUnits(w runner.Work) int64 { return int64(100*w.Cost) + 1 }

func (b *bars) newContainer() *mpb.Progress {
	return mpb.New(mpb.WithOutput(b.w), mpb.WithWidth(barsWidth))
}

func (b *bars) Download(name string, size int64, body io.ReadCloser) io.ReadCloser {
	container := b.newContainer()
	bar := container.AddBar(size,
		mpb.PrependDecorators(decor.Name(table.OneLine(name)+" ")),
		mpb.AppendDecorators(decor.CurrentKiloByte("% .1f")))
	return download{ReadCloser: body, bar: bar, container: container}
}

type download struct {
	io.ReadCloser
	bar       *mpb.Bar
	container *mpb.Progress
}

func (d download) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	d.bar.IncrBy(n)
	return n, err
}

func (d download) Close() error {
	d.bar.Abort(false)
	d.container.Wait()
	return d.ReadCloser.Close()
}

func (b *bars) Begin(work []runner.Work) {
	b.container = b.newContainer()
	b.all = nil
	b.ofModel = make(map[string]*mpb.Bar)
	b.start = time.Now()
	b.done, b.total = 0, 0
	if len(work) == 0 {
		fmt.Fprintln(b.w, "everything is cached")
		return
	}
	counts := make(map[string]int64)
	var models []string
	for _, w := range work {
		if counts[w.Model] == 0 {
			models = append(models, w.Model)
		}
		counts[w.Model]++
		b.total += costUnits(w)
	}
	name := func(text string) mpb.BarOption {
		return mpb.PrependDecorators(decor.Name(text, decor.WC{W: nameWidth, C: decor.DindentRight}))
	}
	for _, m := range models {
		b.ofModel[m] = b.container.AddBar(counts[m], name(m), mpb.AppendDecorators(decor.CountersNoUnit("%d/%d")))
	}
	b.all = b.container.AddBar(b.total, name("all"), mpb.AppendDecorators(decor.Any(b.timing)))
}

// timing words the time taken and the time left. The container calls it from
// its own goroutine, which is why finish and queue are atomic.
func (b *bars) timing(s decor.Statistics) string {
	text := time.Since(b.start).Round(time.Second).String()
	if s.Completed || s.Aborted {
		return text
	}
	if left := b.finish.Load() - time.Now().Unix(); left > 0 {
		text += fmt.Sprintf(", about %v left", time.Duration(left)*time.Second)
	}
	if queue := b.queue.Load(); queue != nil {
		text += "; " + queueText(*queue)
	}
	return text
}

func (b *bars) Done(work runner.Work, _ time.Duration, err error) {
	if err != nil {
		fmt.Fprintln(b.container, b.failures.word(work, err))
	}
	b.done += costUnits(work)
	// The rest of the work is taken to go at the pace of what is done.
	whole := time.Duration(float64(time.Since(b.start)) * float64(b.total) / float64(b.done))
	b.finish.Store(b.start.Add(whole).Unix())
	b.ofModel[work.Model].Increment()
	b.all.SetCurrent(b.done)
}

func (b *bars) Logging(job, path string) { printLogging(b.container, job, path) }

func (b *bars) Scored(job string, ap float64, caveat string) {
	printScore(b.container, job, ap, caveat)
}

func (b *bars) Queue(status runner.QueueStatus) { b.queue.Store(&status) }

func (b *bars) Warn(message string) {
	w := b.w
	if b.container != nil { // it prints above its bars, which would otherwise draw over the warning
		w = b.container
	}
	printWarning(w, message)
}

func (b *bars) End() {
	for _, bar := range b.ofModel {
		bar.Abort(false)
	}
	if b.all != nil {
		b.all.Abort(false)
	}
	b.container.Wait()
	b.container = nil
}
