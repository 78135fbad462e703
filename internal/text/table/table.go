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
	"unicode/utf8"
)

// Table has sections under one header. Rows are meant to be compared within a section only.
type Table struct {
	Name, Caption string
	Header        []string
	// Words is the number of leading columns that hold words. The others align right.
	Words    int
	Sections []Section
	Notes    []string
}

// Section is some rows with an optional title.
type Section struct {
	Title string
	Rows  [][]string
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

// Text lays the table out for a terminal, without its caption.
func (t Table) Text() string {
	widths := make([]int, len(t.Header))
	measure := func(row []string) {
		for j, cell := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	measure(t.Header)
	for _, s := range t.Sections {
		for _, row := range s.Rows {
			measure(row)
		}
	}
	var out strings.Builder
	write := func(row []string) {
		cells := mapped(row, OneLine)
		for j := range cells {
			if j < t.Words {
				cells[j] = fmt.Sprintf("%-*s", widths[j], cells[j])
			} else {
				cells[j] = fmt.Sprintf("%*s", widths[j], cells[j])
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
		write(t.Header)
		for _, row := range s.Rows {
			write(row)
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
		out = fmt.Appendf(out, "| %s |\n", strings.Join(mapped(cells, EscapeMarkdown), " | "))
	}
	for _, s := range t.Sections {
		out = append(out, '\n')
		if s.Title != "" {
			out = fmt.Appendf(out, "**%s**\n\n", EscapeMarkdown(s.Title))
		}
		row(t.Header)
		out = fmt.Appendf(out, "|%s\n", alignment)
		for _, cells := range s.Rows {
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
	write("Data set", t.Header)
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
