package workbook

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"repro/internal/realdata"
)

// hugeSheet makes a workbook whose sheet unpacks to 4 GiB of rows, and declares the given size.
func hugeSheet(t *testing.T, declared uint64) []byte {
	const row, chunkSize, chunks = "<row><c><v>1234567</v></c></row>", 1 << 20, 4 << 10
	// A block that is flushed can be repeated, so only one has to be compressed.
	block := func(text string) []byte {
		var out bytes.Buffer
		w, err := flate.NewWriter(&out, flate.DefaultCompression)
		must(t, err)
		_, err = io.WriteString(w, text)
		must(t, err)
		must(t, w.Flush())
		return out.Bytes()
	}
	packed := append(block("<worksheet><sheetData>"), bytes.Repeat(block(strings.Repeat(row, chunkSize/len(row))), chunks)...)
	return oneSheet("", "").without(firstSheet).zipped(t, func(w *zip.Writer) {
		part, err := w.CreateRaw(&zip.FileHeader{
			Name: firstSheet, Method: zip.Deflate, CompressedSize64: uint64(len(packed)), UncompressedSize64: declared,
		})
		must(t, err)
		_, err = part.Write(packed)
		must(t, err)
	})
}

// readCheaply fails the test if reading allocates much, even in all.
func readCheaply(t *testing.T, content []byte) (Sheet, error) {
	t.Helper()
	const most = 100 << 20
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	sheet, err := readBytes(content, "")
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > most {
		t.Errorf("reading allocated %d MiB", allocated>>20)
	}
	return sheet, err
}

func TestLargeSheetsAreRefusedCheaply(t *testing.T) {
	var wide, tall strings.Builder
	for number := 1; number <= 1000; number++ {
		fmt.Fprintf(&wide, `<row><c r="XFD%d"><v>1</v></c></row>`, number)
		tall.WriteString(`<row><c t="s"><v>0</v></c></row>`)
	}
	for _, c := range []struct {
		name    string
		content []byte
		want    string
	}{
		{"gigabytes", hugeSheet(t, 4<<30), "unpacks to more than 256 MiB; save the sheet as CSV"},
		{"the largest size", hugeSheet(t, 1<<64-1), "unpacks to more than 256 MiB"},
		{"a false size", hugeSheet(t, 100_000), "damaged"},
		{"wide rows", oneSheet(wide.String(), "").zipped(t), "more than 10000000 cells"},
		{"merged far to the right", oneSheet(tall.String(), merges("XFD1:XFD1000")).zipped(t), "more than 10000000 cells"},
		{"a long cell", oneSheet(textRow(1, strings.Repeat("a", 2*MaxCellBytes)), "").zipped(t), "more than 1 MiB"},
		{"deep nesting", oneSheet(strings.Repeat("<a>", 1000), "").zipped(t), "nested more than 64 deep"},
		{
			"a long string in many cells",
			oneSheet(tall.String(), "").replace(stringsName, "Ada", strings.Repeat("a", MaxCellBytes/2)).zipped(t),
			"more than 256 MiB of text",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := readCheaply(t, c.content)
			wantError(t, err, c.want)
		})
	}
}

func TestTheLastCellIsReadCheaply(t *testing.T) {
	rows := textRow(1, "first") + `<row r="1048576"><c r="XFD1048576"><v>7</v></c></row>`
	sheet, err := readCheaply(t, oneSheet(rows, merges("A1:XFC1048576")).zipped(t))
	must(t, err)
	last := sheet.Rows[len(sheet.Rows)-1]
	if len(sheet.Rows) != 2 || last.Number != 1048576 || len(last.Cells) != 16384 || last.Cells[16383] != "7" {
		t.Errorf("got %d rows, and the last is row %d with %d cells", len(sheet.Rows), last.Number, len(last.Cells))
	}
}

type endless struct{}

func (endless) Read(into []byte) (int, error) { return len(into), nil }

func TestAnEndlessFileIsRefused(t *testing.T) {
	_, err := Read("f.xlsx", io.MultiReader(strings.NewReader("PK\x03\x04"), endless{}), "")
	wantError(t, err, "more than 64 MiB")
}

func TestLongListsAreRefused(t *testing.T) {
	realdata.Slow(t)
	repeated := func(item string, limit int) string { return "<list>" + strings.Repeat(item, limit+1) + "</list>" }
	for want, p := range map[string]parts{
		"different strings": oneSheet("", "").with(stringsName, repeated("<si/>", MaxStrings)),
		"styles":            oneSheet("", "").with("xl/styles.xml", repeated("<xf/>", maxSettings)),
		"merged ranges":     oneSheet("", repeated(`<mergeCell ref="A1"/>`, MaxMerged)),
	} {
		_, err := readBytes(p.zipped(t), "")
		wantError(t, err, want)
	}
}
