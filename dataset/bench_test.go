package dataset

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

// BenchmarkJSONArray reads invented sentences in OpenNRE's layout, as one array on one line.
// Ten times the sentences should take at most twelve times the time and the memory:
//
//	go test ./dataset -run '^$' -bench JSONArray -benchtime 1x
func BenchmarkJSONArray(b *testing.B) {
	for _, sentences := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(sentences), func(b *testing.B) {
			source := Source{Format: JSONL, Rows: defaultRows, Train: []Input{writeArray(b, sentences)}}
			runtime.GC()
			b.ReportAllocs()
			peak := watchHeap()
			for b.Loop() {
				must(Load(source))
			}
			b.ReportMetric(float64(peak())/(1<<20), "peak-MiB")
		})
	}
}

func writeArray(b *testing.B, sentences int) Input {
	const withTokens = 6
	path := filepath.Join(b.TempDir(), "array.json")
	file := must(os.Create(path))
	defer file.Close()
	out := bufio.NewWriter(file)
	before := "["
	for _, s := range randomCorpus(1, sentences) {
		fmt.Fprint(out, before, compact(recordWriters[withTokens].write(s, s.name(s.head), s.name(s.tail))))
		before = ","
	}
	fmt.Fprint(out, "]")
	must(0, out.Flush())
	return Input{Path: path}
}

// watchHeap samples the size of the heap's objects, until the function that it returns is asked for the largest.
func watchHeap() (peak func() uint64) {
	stop, largest := make(chan struct{}), make(chan uint64)
	go func() {
		sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		var most uint64
		for tick := time.Tick(5 * time.Millisecond); ; {
			select {
			case <-tick:
				metrics.Read(sample)
				most = max(most, sample[0].Value.Uint64())
			case <-stop:
				largest <- most
				return
			}
		}
	}()
	return func() uint64 {
		close(stop)
		return <-largest
	}
}
