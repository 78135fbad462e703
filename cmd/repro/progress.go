package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"repro/internal/text/table"
	"repro/runner"
)

// newProgress draws bars on a terminal, and writes plain lines elsewhere. Neither uses colour.
func newProgress(w io.Writer) runner.Progress {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		return &bars{w: w}
	}
	return &lines{w: w}
}

func duration(seconds float64) string {
	if seconds < 10 {
		return fmt.Sprintf("%.1fs", seconds)
	}
	return (time.Duration(seconds+0.5) * time.Second).String()
}

func failure(work runner.Work, err error) string {
	lines := strings.Split(fmt.Sprintf("%s failed: %v", work.Name, err), "\n")
	for i := range lines {
		lines[i] = table.OneLine(lines[i])
	}
	return strings.Join(lines, "\n")
}

type lines struct {
	w           io.Writer
	done, total int
	queue       runner.QueueStatus
}

func (l *lines) Download(name string, _ int64, body io.ReadCloser) io.ReadCloser {
	fmt.Fprintln(l.w, "downloading", table.OneLine(name))
	return body
}

func (l *lines) Begin(work []runner.Work) {
	if l.done, l.total = 0, len(work); l.total == 0 {
		fmt.Fprintln(l.w, "everything is cached")
	}
}

func (l *lines) Done(work runner.Work, elapsed time.Duration, err error) {
	text := table.OneLine(work.Name) + " in " + duration(elapsed.Seconds())
	if l.done++; err != nil {
		text = failure(work, err)
	}
	fmt.Fprintf(l.w, "[%d/%d] %s\n", l.done, l.total, text)
}

func queueText(q runner.QueueStatus) string {
	text := fmt.Sprintf("%d tasks running, %d pending", q.Running, q.Pending)
	if q.Reason != "" {
		text += " (" + table.OneLine(q.Reason) + ")"
	}
	return text
}

func (l *lines) Queue(status runner.QueueStatus) {
	if status != l.queue {
		l.queue = status
		fmt.Fprintln(l.w, "slurm:", queueText(status))
	}
}

func (l *lines) Warn(message string) { fmt.Fprintln(l.w, "warning:", table.OneLine(message)) }

func (l *lines) End() {}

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
}

const (
	barsWidth = 24
	nameWidth = 18
)

func costUnits(w runner.Work) int64 { return int64(100*w.Cost) + 1 }

func (b *bars) Download(name string, size int64, body io.ReadCloser) io.ReadCloser {
	container := mpb.New(mpb.WithOutput(b.w), mpb.WithWidth(barsWidth))
	bar := container.AddBar(size, mpb.PrependDecorators(decor.Name(table.OneLine(name)+" ")), mpb.AppendDecorators(decor.CurrentKiloByte("% .1f")))
	return download{body, bar, container}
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
	b.container, b.ofModel, b.start = mpb.New(mpb.WithOutput(b.w), mpb.WithWidth(barsWidth)), make(map[string]*mpb.Bar), time.Now()
	b.all, b.done, b.total = nil, 0, 0
	if len(work) == 0 {
		fmt.Fprintln(b.w, "everything is cached")
		return
	}
	counts := make(map[string]int64)
	var models []string
	for _, w := range work {
		if counts[w.Model]++; counts[w.Model] == 1 {
			models = append(models, w.Model)
		}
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

func (b *bars) timing(s decor.Statistics) string {
	text := time.Since(b.start).Round(time.Second).String()
	if left := b.finish.Load() - time.Now().Unix(); left > 0 && !s.Completed && !s.Aborted {
		text += fmt.Sprintf(", about %v left", time.Duration(left)*time.Second)
	}
	if queue := b.queue.Load(); queue != nil && !s.Completed && !s.Aborted {
		text += "; " + queueText(*queue)
	}
	return text
}

func (b *bars) Done(work runner.Work, _ time.Duration, err error) {
	if err != nil {
		fmt.Fprintln(b.container, failure(work, err))
	}
	b.done += costUnits(work)
	b.finish.Store(b.start.Add(time.Duration(float64(time.Since(b.start)) * float64(b.total) / float64(b.done))).Unix())
	b.ofModel[work.Model].Increment()
	b.all.SetCurrent(b.done)
}

func (b *bars) Queue(status runner.QueueStatus) { b.queue.Store(&status) }

func (b *bars) Warn(message string) {
	w := b.w
	if b.container != nil {
		w = b.container
	}
	(&lines{w: w}).Warn(message)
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
