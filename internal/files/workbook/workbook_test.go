package workbook

import (
	"archive/zip"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"repro/internal/realdata"
)

func wantRows(t *testing.T, content []byte, want ...Row) {
	t.Helper()
	sheet, err := readBytes(content, "")
	must(t, err)
	if diff := cmp.Diff(want, sheet.Rows); diff != "" {
		t.Error(diff)
	}
}

func TestCellsAreTextAsMeant(t *testing.T) {
	number := func(style int, stored string) string { return fmt.Sprintf(`<c s="%d"><v>%s</v></c>`, style, stored) }
	for _, c := range []struct{ cell, want string }{
		{`<c t="s"><v>0</v></c>`, "Ada"},
		{`<c t="s"><v>2</v></c>`, "New Vorn"},
		{`<c t="s"><v>3</v></c>`, "東京"},
		{inline(" a &amp; b\nc "), "a & b\nc"},
		{inline("a_x000D_b"), "a\rb"},
		{inline("007"), "007"},
		{inline("1.20E+11"), "1.20E+11"},
		{`<c s="1" t="inlineStr"><is><t>123456789012345678901</t></is></c>`, "123456789012345678901"},
		{number(0, "0"), "0"},
		{number(0, "12.0"), "12"},
		{number(0, "0.30000000000000004"), "0.3"},
		{number(general, "120000000001"), "120000000001"},
		{number(general, "-120000000001"), "-120000000001"},
		{number(general, "1.23456789012345E+17"), "123456789012345000"},
		{number(0, "1234567890123456789"), "1234567890123456789"},
		{number(padded, "1234567890123456789"), "1234567890123456789"},
		{number(asText, "120000000001"), "120000000001"},
		{number(scientific, "123456"), "123456"},
		{number(padded, "42"), "00042"},
		{number(percent, "0.25"), "25%"},
		{number(shortDate, "45352"), "2024-03-01"},
		{number(longDate, "45352"), "1 March 2024"},
		{number(chineseDate, "45352"), "2024年3月1日"},
		{`<c t="b"><v>0</v></c>`, "FALSE"},
		{`<c t="e"><f>NA()</f><v>#N/A</v></c>`, "#N/A"},
		{`<c><f>1+2</f><v>3</v></c>`, "3"},
		{`<c t="str"><f>LOWER("A")</f><v>a</v></c>`, "a"},
	} {
		t.Run(c.want, func(t *testing.T) {
			wantRows(t, oneSheet(`<row>`+c.cell+`</row>`, "").zipped(t), Row{1, []string{c.want}})
		})
	}
}

func TestDatesFrom1904(t *testing.T) {
	p := oneSheet(`<row><c s="2"><v>43890</v></c></row>`, "").
		replace("xl/workbook.xml", "<sheets>", `<workbookPr date1904="1"/><sheets>`)
	wantRows(t, p.zipped(t), Row{1, []string{"2024-03-01"}})
}

func TestBlankRowsAreLeftOut(t *testing.T) {
	rows := `<row r="2"><c s="1"/><c t="s"><v>1</v></c><c t="str"><f>""</f><v/></c></row>` +
		`<row r="4" hidden="1"><c r="C4"><v>1</v></c><c r="E4" s="1"/></row><row/><row>` + inline("a") + `</row>`
	button := `<controls><anchor><row>0</row></anchor></controls>`
	wantRows(t, oneSheet(rows, button).zipped(t), Row{4, []string{"", "", "1"}}, Row{6, []string{"a"}})
}

func TestMergedCells(t *testing.T) {
	rows := textRow(1, "Title") + textRow(3, "sentence", "head", "label") +
		textRow(4, "One.", "Ada", "x") + textRow(5, "", "Bo") + textRow(6, "hidden", "Cy") + textRow(7, "hidden") +
		textRow(8, "", "Di", "y") + textRow(9, "hidden", "Ed")
	wantRows(t, oneSheet(rows, merges("A1:C2", "A4:A7", "C4:C5", "A8:A9")).zipped(t),
		Row{1, []string{"Title"}},
		Row{3, []string{"sentence", "head", "label"}},
		Row{4, []string{"One.", "Ada", "x"}},
		Row{5, []string{"One.", "Bo", "x"}},
		Row{6, []string{"One.", "Cy"}},
		Row{8, []string{"", "Di", "y"}},
		Row{9, []string{"", "Ed"}},
	)
}

func TestChoiceOfSheet(t *testing.T) {
	const long = "a name of more than the 31 characters of Excel"
	content := newParts(
		testSheet{name: "Old", state: "hidden", rows: textRow(1, "Old")},
		testSheet{name: "Blank", rows: `<row><c t="s"><v>1</v></c></row>`},
		testSheet{name: "Train", state: "visible", rows: textRow(1, "Train")},
		testSheet{name: long, rows: textRow(1, long)},
	).zipped(t)
	for asked, want := range map[string]Sheet{
		"":      {Name: "Train", Others: []string{long}},
		"TRAIN": {Name: "Train", Others: []string{long}},
		long:    {Name: long, Others: []string{"Train"}},
		"Old":   {Name: "Old", Others: []string{"Train", long}},
	} {
		want.Rows = []Row{{1, []string{want.Name}}}
		got, err := readBytes(content, asked)
		must(t, err)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("sheet %q: %s", asked, diff)
		}
	}
	_, err := readBytes(content, "Dev")
	wantError(t, err, `there is no sheet "Dev"; the sheets are "Old" (hidden), "Blank", "Train", `)
	_, err = readBytes(content, "Blank")
	wantError(t, err, `sheet "Blank" is empty; the sheets are "Old"`)
}

func TestPartsAreFoundByTheirLinks(t *testing.T) {
	p := oneSheet(`<row><c t="s"><v>0</v></c></row>`, "")
	p.with("XL/Strings.xml", p[stringsName]).without(stringsName).
		replace("xl/_rels/workbook.xml.rels", "sharedStrings.xml", "strings.xml")
	wantRows(t, p.zipped(t), Row{1, []string{"Ada"}})
}

func TestRefusals(t *testing.T) {
	sound := func() parts { return oneSheet(textRow(1, "a")+textRow(2, "b"), "") }
	whole := sound().zipped(t)
	withPassword := parts{}.zipped(t, func(w *zip.Writer) {
		_, err := w.CreateRaw(&zip.FileHeader{Name: "train.csv", Flags: 1})
		must(t, err)
	})
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{nil, "not an Excel workbook"},
		{[]byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00"), "without a password"},
		{withPassword, "zip archive with a password"},
		{parts{}.zipped(t), "empty zip archive"},
		{parts{"a/train.json": "[]"}.zipped(t), `unzip it, and read the data files in it (it holds "a/train.json")`},
		{parts{"_rels/.rels": "", "word/document.xml": ""}.zipped(t), "Word document"},
		{parts{"mimetype": "", "content.xml": ""}.zipped(t), ".ods"},
		{parts{"_rels/.rels": "", "xl/workbook.bin": ""}.zipped(t), ".xlsb"},
		{whole[:len(whole)/2], "damaged or cut short"},
		{oneSheet("", "").zipped(t), `no visible sheet has any rows; the sheets are "Data"`},
		{sound().without(firstSheet).zipped(t), "lacks its part"},
		{sound().with(firstSheet, "").zipped(t), "holds no XML"},
		{sound().replace(firstSheet, "</sheetData></worksheet>", "").zipped(t), "damaged"},
		{sound().replace(firstSheet, ">b<", ">b & c<").zipped(t), "damaged"},
		{oneSheet(textRow(2, "a")+textRow(1, "b"), "").zipped(t), `row "1" cannot follow row 2`},
		{oneSheet(textRow(1<<20+1, "a"), "").zipped(t), "cannot follow"},
		{oneSheet(`<row><c r="B1"/><c r="A1"/></row>`, "").zipped(t), "out of order"},
		{oneSheet(`<row><c t="s"><v>4</v></c></row>`, "").zipped(t), "the text of cell A1 is missing"},
		{oneSheet(textRow(1, "a"), merges("A1:?")).zipped(t), "not the name of a cell"},
		{oneSheet(`<row r="3"><c/><c><f>1+2</f><v/></c></row>`, "").zipped(t), `sheet "Data": the formula in cell B3 has never`},
	} {
		_, err := readBytes(c.content, "")
		wantError(t, err, c.want)
	}
}

// A changed byte either does not matter or is noticed.
func TestDamageIsNeverMisread(t *testing.T) {
	content := oneSheet(`<row><c t="s"><v>0</v></c><c s="2"><v>45352</v></c></row>`+textRow(2, "b"), "").zipped(t)
	want := []Row{{1, []string{"Ada", "2024-03-01"}}, {2, []string{"b"}}}
	for i := range content {
		content[i] ^= 0x10
		if sheet, err := readBytes(content, ""); err == nil && !cmp.Equal(sheet.Rows, want) {
			t.Errorf("with byte %d changed, the rows are %v", i, sheet.Rows)
		}
		content[i] ^= 0x10
	}
}

func TestRandomSheetsAreReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	words := []string{"Ada", "<e1>a</e1>", `"q"`, "人物", "a\tb\nc", "0012", "=1+2", "1E+5"}
	for range 20 {
		file := excelize.NewFile()
		var want []Row
		for number := 1 + random.IntN(3); number < 40; number += 1 + random.IntN(3) {
			cells := make([]string, 1+random.IntN(6))
			for column := len(cells); column > 0; column -= 1 + random.IntN(2) {
				choices := []any{words[random.IntN(len(words))], random.Int64() >> random.IntN(63)}
				value := choices[random.IntN(len(choices))]
				cells[column-1] = fmt.Sprint(value)
				must(t, file.SetCellValue("Sheet1", place{row: number, column: column}.String(), value))
			}
			want = append(want, Row{number, cells})
		}
		content, err := file.WriteToBuffer()
		must(t, err)
		wantRows(t, content.Bytes(), want...)
	}
}

func TestRealWorkbook(t *testing.T) {
	content := []byte(realdata.Text(t, "layouts/people.xlsx"))
	sheet, err := readBytes(content, "")
	must(t, err)
	const header, sentences = 1, 3881
	if !Is(content) || len(sheet.Rows) != header+sentences || len(sheet.Others) != 0 {
		t.Fatalf("got %d rows, and the other sheets %q", len(sheet.Rows), sheet.Others)
	}
	pairs := map[string]bool{}
	for _, row := range sheet.Rows[header:] {
		pairs[strings.Join(row.Cells[:2], "\t")] = true
	}
	if len(pairs) != 3540 {
		t.Errorf("got %d pairs, want 3540", len(pairs))
	}
}

// FuzzRead changes the parts of a workbook, since nearly every change to the zipped file only spoils a checksum.
func FuzzRead(f *testing.F) {
	rows := textRow(1, "a", "b") + `<row r="3"><c r="A3" t="s"><v>2</v></c><c s="3"><f>1</f><v>45352.5</v></c>` +
		`<c s="5"><v>-120000000001</v></c><c s="3" t="d"><v>2024-03-01T00:00:00Z</v></c></row>`
	seed := oneSheet(rows, merges("A1:A3", "C1:D2"))
	names := []string{firstSheet, stringsName, "xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"}
	for i, name := range names {
		f.Add(uint8(i), seed[name])
	}
	f.Add(uint8(len(names)), string(seed.zipped(f)))
	f.Fuzz(func(t *testing.T, which uint8, changed string) {
		content := []byte(changed)
		if int(which) < len(names) {
			content = oneSheet(rows, merges("A1:A3", "C1:D2")).with(names[which], changed).zipped(t)
		}
		sheet, err := readBytes(content, "")
		if err != nil {
			wantError(t, err, "")
		}
		last := 0
		for _, row := range sheet.Rows {
			if row.Number <= last || len(row.Cells) == 0 || row.Cells[len(row.Cells)-1] == "" {
				t.Fatalf("after row %d comes %v", last, row)
			}
			last = row.Number
		}
	})
}
