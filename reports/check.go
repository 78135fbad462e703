package reports

import (
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// Check is the outcome of comparing a spec's results with its expected metrics.
type Check struct {
	Spec  *experiments.Spec
	Cells []results.Checked
}

// Failures counts the cells in which something moved.
func (c Check) Failures() (n int) {
	for _, cell := range c.Cells {
		if len(cell.Moved) > 0 {
			n++
		}
	}
	return n
}

func (c Check) table() table.Table {
	passed := len(c.Cells) - c.Failures()
	t := table.Table{
		Caption: fmt.Sprintf("%s (%s): %d of %s as expected.",
			c.Spec.Name, analysis.Title(c.Spec), passed, english.Plural(len(c.Cells), "cell is", "cells are")),
		Header: []string{"Cell", "What moved", "Expected", "Got", "Tolerance"},
		Words:  2,
	}
	for _, cell := range c.Cells {
		for _, m := range cell.Moved {
			t.Add(cell.ID, m.What, m.Expected, m.Got, m.Tolerance)
		}
	}
	return t
}

// Text is a table of what moved, for a terminal.
func (c Check) Text() string {
	t := c.table()
	t.Notes = []string{t.Caption}
	return t.Text()
}

// Markdown is the same table, for the summary of a CI run.
func (c Check) Markdown() []byte { return c.table().Markdown() }

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit has a test case for each cell.
func (c Check) JUnit() []byte {
	suite := junitSuite{Name: "repro check " + c.Spec.Name, Tests: len(c.Cells), Failures: c.Failures()}
	for _, cell := range c.Cells {
		test := junitCase{Class: c.Spec.Name, Name: cell.ID}
		var lines []string
		for _, m := range cell.Moved {
			lines = append(lines, m.String())
		}
		if len(lines) > 0 {
			test.Failure = &junitFailure{Message: lines[0], Text: strings.Join(lines, "\n")}
		}
		suite.Cases = append(suite.Cases, test)
	}
	text, _ := xml.MarshalIndent(suite, "", "  ") // it holds only strings and numbers
	return []byte(xml.Header + string(text) + "\n")
}
