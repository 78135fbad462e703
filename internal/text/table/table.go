// Package table writes one table as plain text, Markdown, LaTeX and CSV. In
// each of them, what a cell holds stays text.
package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// Table has sections under one header. Rows are meant to be compared within a section only.
type Table struct {
	// Name is that of its files, and Title heads it on a page.
	Name, Title, Caption string
	Header               []string
	// Words is the number of leading columns that hold words. The others align right.
	Words int
	// Groups, if there are any, divide those others among them.
	Groups   []ColumnGroup
	Sections []Section
	Notes    []string
	// ForPaper marks a table that is to go into a paper as it is. LaTeX puts it into one column of two
	// if it is narrow enough, and sets its notes under it and not in its caption. Its means are aligned.
	ForPaper bool
}

// ColumnGroup is some columns with a title above their own.
type ColumnGroup struct {
	Title   string
	Columns int
}

// Section is some rows with an optional title.
type Section struct {
	Title string
	Rows  [][]string
	// standings leads from a row and a column to the standing of that cell.
	standings map[[2]int]Standing
}

// Add appends a row to the last section.
func (t *Table) Add(cells ...string) {
	if len(t.Sections) == 0 {
		t.Sections = []Section{{}}
	}
	last := &t.Sections[len(t.Sections)-1]
	last.Rows = append(last.Rows, cells)
}

// Begin starts a section.
func (t *Table) Begin(title string) { t.Sections = append(t.Sections, Section{Title: title}) }

// OneLine replaces the characters that would break a line or steer a terminal.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		isNoncharacter := r == 0xFFFE || r == 0xFFFF
		if unicode.IsControl(r) || unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control) || isNoncharacter {
			return ' '
		}
		return r
	}, text)
}

func mapped(cells []string, escape func(string) string) []string {
	out := make([]string, len(cells))
	for i, cell := range cells {
		out[i] = escape(cell)
	}
	return out
}

// FlatHeader is the header with the title of its group before each column that has one.
func (t Table) FlatHeader() []string {
	header := slices.Clone(t.Header)
	column := t.Words
	for _, g := range t.Groups {
		for range g.Columns {
			header[column] = g.Title + ": " + header[column]
			column++
		}
	}
	return header
}

// letters measures text as a terminal does, where a Chinese letter takes two places. It ignores the user's locale.
var letters = &runewidth.Condition{StrictEmojiNeutral: true}

// widths returns the most places that a cell takes in each column.
func (t Table) widths(header []string, cellsOf func(s Section, row int) []string) []int {
	widths := make([]int, len(header))
	measure := func(row []string) {
		for j, cell := range row {
			widths[j] = max(widths[j], letters.StringWidth(OneLine(cell)))
		}
	}
	measure(header)
	for _, s := range t.Sections {
		for i := range s.Rows {
			measure(cellsOf(s, i))
		}
	}
	return widths
}

// Text lays the table out for a terminal, without its caption.
func (t Table) Text() string {
	widths := t.widths(t.FlatHeader(), Section.signed)
	var out strings.Builder
	write := func(row []string) {
		cells := mapped(row, OneLine)
		for j := range cells {
			if j < t.Words {
				cells[j] = letters.FillRight(cells[j], widths[j])
			} else {
				cells[j] = letters.FillLeft(cells[j], widths[j])
			}
		}
		out.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	for i, s := range t.Sections {
		if i > 0 {
			out.WriteString("\n")
		}
		if s.Title != "" {
			out.WriteString(OneLine(s.Title) + "\n")
		}
		write(t.FlatHeader())
		for row := range s.Rows {
			write(s.signed(row))
		}
	}
	for _, note := range t.Notes {
		out.WriteString(OneLine(note) + "\n")
	}
	return out.String()
}

// A bracket needs no escape unless it opens a link, and intervals are full of them.
var markdownEscaper = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "|", `\|`, "#", `\#`, "~", `\~`, "$", `\$`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;",
	"](", `]\(`, "]:", `]\:`,
)

// EscapeMarkdown keeps text from becoming markup.
func EscapeMarkdown(text string) string { return markdownEscaper.Replace(OneLine(text)) }

// Markdown writes a table for each section.
func (t Table) Markdown() []byte {
	alignment := strings.Repeat("---|", t.Words) + strings.Repeat("--:|", len(t.Header)-t.Words)
	out := fmt.Appendf(nil, "%s\n", EscapeMarkdown(t.Caption))
	row := func(cells []string) {
		out = fmt.Appendf(out, "| %s |\n", strings.Join(cells, " | "))
	}
	for _, s := range t.Sections {
		out = append(out, '\n')
		if s.Title != "" {
			out = fmt.Appendf(out, "**%s**\n\n", EscapeMarkdown(s.Title))
		}
		row(mapped(t.FlatHeader(), EscapeMarkdown))
		out = fmt.Appendf(out, "|%s\n", alignment)
		for i := range s.Rows {
			cells := mapped(s.Rows[i], EscapeMarkdown)
			for j := range cells {
				if s.Standing(i, j) == Best {
					cells[j] = "**" + cells[j] + "**"
				}
			}
			row(cells)
		}
	}
	for _, note := range t.Notes {
		out = fmt.Appendf(out, "\n%s\n", EscapeMarkdown(note))
	}
	return out
}

// CSV puts the sections' titles in a first column, if there are any.
func (t Table) CSV() []byte {
	titled := slices.ContainsFunc(t.Sections, func(s Section) bool { return s.Title != "" })
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	write := func(title string, cells []string) {
		if titled {
			cells = append([]string{title}, cells...)
		}
		_ = w.Write(mapped(cells, escapeFormula)) // writing to a buffer cannot fail
	}
	write("Data set", t.FlatHeader())
	for _, s := range t.Sections {
		for _, row := range s.Rows {
			write(s.Title, row)
		}
	}
	w.Flush()
	return out.Bytes()
}

var number = regexp.MustCompile(`^[-+]?[0-9.]+(e[-+]?[0-9]+)?$`)

// escapeFormula puts an apostrophe before what a spreadsheet would evaluate.
func escapeFormula(cell string) string {
	trimmed := strings.TrimSpace(cell)
	if trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) && !number.MatchString(trimmed) {
		return "'" + cell
	}
	return cell
}
