package workbook

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// parts is a workbook written by hand, so that the tests do not depend on what the library writes.
type parts map[string]string

const (
	namespace   = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	firstSheet  = "xl/worksheets/sheet1.xml"
	stringsName = "xl/sharedStrings.xml"
)

// The styles of the test workbooks, by position.
const (
	general = iota + 1
	shortDate
	longDate
	scientific
	padded
	percent
	chineseDate
	asText
)

const styles = `<styleSheet ` + namespace + `><numFmts><numFmt numFmtId="164" formatCode="d\ mmmm\ yyyy"/>` +
	`<numFmt numFmtId="165" formatCode="00000"/></numFmts><cellXfs><xf/><xf numFmtId="0"/><xf numFmtId="14"/>` +
	`<xf numFmtId="164"/><xf numFmtId="11"/><xf numFmtId="165"/><xf numFmtId="9"/><xf numFmtId="31"/>` +
	`<xf numFmtId="49"/></cellXfs></styleSheet>`

type testSheet struct{ name, state, rows, after string }

func newParts(sheets ...testSheet) parts {
	const link = `<Relationship Id="%s" Type="` + relationTypes + `/%s" Target="%s"/>`
	p := parts{
		"_rels/.rels":   fmt.Sprintf(linkXML, "officeDocument", "xl/workbook.xml"),
		"xl/styles.xml": styles,
		stringsName: `<sst ` + namespace + `><si><t>Ada</t></si><si><t> </t></si>` +
			`<si><r><t xml:space="preserve">New </t></r><r><t>Vorn</t></r></si>` +
			`<si><t>東京</t><rPh><t>トウキョウ</t></rPh></si></sst>`,
	}
	tabs := ""
	links := fmt.Sprintf(link, "strings", "sharedStrings", "sharedStrings.xml") +
		fmt.Sprintf(link, "styles", "styles", "/xl/styles.xml")
	for i, s := range sheets {
		id := fmt.Sprint("sheet", i+1)
		tabs += fmt.Sprintf(`<sheet name="%s" state="%s" r:id="%s"/>`, s.name, s.state, id)
		links += fmt.Sprintf(link, id, "worksheet", "worksheets/"+id+".xml")
		p["xl/worksheets/"+id+".xml"] = `<worksheet ` + namespace + `><sheetData>` + s.rows + `</sheetData>` + s.after + `</worksheet>`
	}
	p["xl/workbook.xml"] = `<workbook ` + namespace + ` xmlns:r="` + relationTypes + `"><sheets>` + tabs + `</sheets></workbook>`
	p["xl/_rels/workbook.xml.rels"] = `<Relationships>` + links + `</Relationships>`
	return p
}

func oneSheet(rows, after string) parts {
	return newParts(testSheet{name: "Data", rows: rows, after: after})
}

func (p parts) with(name, content string) parts {
	p[name] = content
	return p
}

func (p parts) without(name string) parts {
	delete(p, name)
	return p
}

func (p parts) replace(name, from, to string) parts {
	return p.with(name, strings.ReplaceAll(p[name], from, to))
}

// zipped packs the parts, and lets each of more add others.
func (p parts) zipped(tb testing.TB, more ...func(*zip.Writer)) []byte {
	tb.Helper()
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(p)) {
		part, err := w.Create(name)
		must(tb, err)
		_, err = part.Write([]byte(p[name]))
		must(tb, err)
	}
	for _, add := range more {
		add(w)
	}
	must(tb, w.Close())
	return out.Bytes()
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func inline(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

func textRow(number int, cells ...string) string {
	row := fmt.Sprintf(`<row r="%d">`, number)
	for _, text := range cells {
		row += inline(text)
	}
	return row + `</row>`
}

func merges(names ...string) string {
	return `<mergeCells><mergeCell ref="` + strings.Join(names, `"/><mergeCell ref="`) + `"/></mergeCells>`
}

func readBytes(content []byte, sheet string) (Sheet, error) {
	return Read("f.xlsx", bytes.NewReader(content), sheet)
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), "f.xlsx: ") || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one that names the file and says %q", err, want)
	}
}
