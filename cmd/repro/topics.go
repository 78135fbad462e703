package main

import (
	"github.com/spf13/cobra"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/text/table"
	"repro/metrics"
)

// helpTopics are pages of `repro help` that list the tables which specs are parsed with.
func helpTopics() []*cobra.Command {
	return []*cobra.Command{
		{Use: "axes", Short: "The keys of [grid] beside model", Long: axesHelp()},
		{Use: "formats", Short: "The values of dataset.format", Long: formatsHelp()},
		{Use: "metrics", Short: "The metrics in metrics.json, claims and [check]", Long: metricsHelp()},
	}
}

func axesHelp() string {
	t := table.Table{Header: []string{"Axis", "Meaning"}, Words: 2}
	for _, axis := range experiments.Axes() {
		t.Add(axis.Key, axis.Doc)
	}
	return t.Text()
}

func formatsHelp() string {
	t := table.Table{Header: []string{"Format", "Content"}, Words: 2}
	for _, format := range dataset.Formats() {
		t.Add(string(format), format.Doc())
	}
	return t.Text()
}

func metricsHelp() string {
	t := table.Table{Header: []string{"Metric", "Meaning"}, Words: 2}
	for _, m := range metrics.All() {
		t.Add(m.String(), m.Doc())
	}
	t.Add("p@N", "precision of the top N outputs, for any N that the spec asks for")
	return t.Text()
}
