package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job/predictions"
	"repro/model"
)

type predictOptions struct {
	top             int
	minScore        float64
	explain, asJSON bool
	// withPair adds the head and the tail to a table, since the id of a sentence's bag does not give them.
	withPair bool
}

// explainedFeatures is how many features --explain shows for a prediction.
const explainedFeatures = 5

func (a *app) predictCommand() *cobra.Command {
	var o predictOptions
	cmd := &cobra.Command{
		Use:   "predict MODEL FILE",
		Short: "Score the entity pairs of a file with an exported model",
		Long: "Score the entity pairs of a file, or of standard input for -, with an exported model. " +
			"The file needs no labels. " +
			"Its format is detected; --set takes the keys under dataset that say how to read it.",
		Example: examples(
			"repro predict logistic_theta5.model new.csv --top 1 --explain",
			"zcat new.jsonl.gz | repro predict logistic_theta5.model - --min-score 0.5 --json"),
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error { return a.predict(cmd.Context(), args[0], args[1], o) },
	}
	flags := cmd.Flags()
	flags.IntVar(&o.top, "top", 0, "the most `relations` for one bag (default all)")
	flags.Float64Var(&o.minScore, "min-score", math.Inf(-1), "the lowest `score` to print")
	flags.BoolVar(&o.explain, "explain", false, "add the five features that weigh most in each prediction")
	flags.BoolVar(&o.asJSON, "json", false, "print JSON lines")
	return cmd
}

func (a *app) predict(ctx context.Context, modelPath, name string, o predictOptions) error {
	if o.top < 0 || math.IsNaN(o.minScore) {
		return errors.New("--top cannot be negative, and --min-score must be a number")
	}
	m, err := model.Open(modelPath)
	if err != nil {
		return err
	}
	m.Top = o.top
	if o.explain {
		m.Explain = explainedFeatures
	}
	source, err := experiments.Reading(m.Source(), a.overrides...)
	if err != nil {
		return err
	}
	o.withPair = source.Rows.Unit == dataset.BySentence
	in := os.Stdin
	if name == "-" {
		name = "standard input"
	} else {
		in, err = os.Open(name)
		if err != nil {
			return err
		}
	}
	// Closing the input is what ends a read that waits, once the user interrupts.
	stopWatching := context.AfterFunc(ctx, func() { in.Close() })
	defer stopWatching()
	defer in.Close()

	const bufferSize = 64 << 10
	out := bufio.NewWriterSize(a.stdout, bufferSize)
	write := o.writer(out)
	tooLow := func(p model.Prediction) bool { return p.Score < o.minScore }
	begun := false
	warnings, err := m.ScanBags(name, in, source, func(bag dataset.Bag, list []model.Prediction) error {
		if !begun { // the header waits until the input has proved readable
			fmt.Fprint(out, o.header())
			begun = true
		}
		return errors.Join(ctx.Err(), write(bag, slices.DeleteFunc(list, tooLow)))
	})
	if err == nil && !begun {
		fmt.Fprint(out, o.header())
	}
	for _, warning := range warnings {
		a.warn(warning)
	}
	return errors.Join(err, out.Flush())
}

func (o predictOptions) header() string {
	if o.asJSON {
		return ""
	}
	header := "bag\trelation\tscore"
	if o.explain {
		header += "\tfeatures"
	}
	if o.withPair {
		header += "\thead\ttail"
	}
	return header + "\n"
}

// A bagWriter writes the predictions for one bag.
type bagWriter func(bag dataset.Bag, list []model.Prediction) error

func (o predictOptions) writer(out io.Writer) bagWriter {
	if o.asJSON {
		return jsonLinesWriter(out)
	}
	return o.tsvWriter(out)
}

func jsonLinesWriter(out io.Writer) bagWriter {
	type line struct {
		Bag  string `json:"bag"`
		Head string `json:"head,omitempty"`
		Tail string `json:"tail,omitempty"`
		model.Prediction
	}
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return func(bag dataset.Bag, list []model.Prediction) (err error) {
		for _, p := range list {
			err = errors.Join(err, encoder.Encode(line{Bag: bag.ID, Head: bag.Head, Tail: bag.Tail, Prediction: p}))
		}
		return err
	}
}

// tsvWriter may write millions of rows, so it keeps its buffer and quotes each relation only once.
func (o predictOptions) tsvWriter(out io.Writer) bagWriter {
	var rows []byte
	quoted := make(map[string]string)
	return func(bag dataset.Bag, list []model.Prediction) error {
		id, end := predictions.Quote(bag.ID), "\n"
		if o.withPair {
			end = "\t" + predictions.Quote(bag.Head) + "\t" + predictions.Quote(bag.Tail) + end
		}
		rows = rows[:0]
		for _, p := range list {
			relation, ok := quoted[p.Relation]
			if !ok {
				relation = predictions.Quote(p.Relation)
				quoted[p.Relation] = relation
			}
			rows = append(rows, id...)
			rows = append(rows, '\t')
			rows = append(rows, relation...)
			rows = append(rows, '\t')
			rows = strconv.AppendFloat(rows, p.Score, 'g', -1, 64)
			if o.explain {
				rows = append(rows, '\t')
				rows = append(rows, predictions.Quote(featuresText(p))...)
			}
			rows = append(rows, end...)
		}
		_, err := out.Write(rows)
		return err
	}
}

func featuresText(p model.Prediction) string {
	var features []string
	for _, f := range p.Features {
		features = append(features, fmt.Sprintf("%s (%+.3g)", f.Name, f.Weight))
	}
	return strings.Join(features, "; ")
}
