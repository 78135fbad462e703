package metrics

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// packed holds any number of metrics with their values, in ascending order.
// It is a string because programs compare a Summary by ==, which a slice or a map would forbid.
type packed string

type entry struct {
	metric Metric
	value  float64
}

// entryBytes is the size of a metric and its value, each of which takes half.
const entryBytes = 16

func (p packed) entries() (entries []entry) {
	for raw := range slices.Chunk([]byte(p), entryBytes) {
		entries = append(entries, entry{
			metric: Metric(binary.LittleEndian.Uint64(raw)),
			value:  math.Float64frombits(binary.LittleEndian.Uint64(raw[entryBytes/2:])),
		})
	}
	return entries
}

func (p packed) get(m Metric) (float64, bool) {
	for _, e := range p.entries() {
		if e.metric == m {
			return e.value, true
		}
	}
	return 0, false
}

func (p packed) with(m Metric, value float64) packed {
	entries := slices.DeleteFunc(p.entries(), func(e entry) bool { return e.metric == m })
	entries = append(entries, entry{metric: m, value: value})
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.metric, b.metric) })
	var raw []byte
	for _, e := range entries {
		raw = binary.LittleEndian.AppendUint64(raw, uint64(e.metric))
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(e.value))
	}
	return packed(raw)
}
