package runner

import (
	"reflect"
	"runtime"
	"strings"

	"repro/baselines/logistic"
	"repro/baselines/miml"
	"repro/baselines/mintz"
	"repro/baselines/multir"
	"repro/baselines/uschema"
	"repro/experiments"
	"repro/internal/job"
	"repro/internal/settings/param"
	"repro/runner/internal/models/converged"
	"repro/runner/internal/models/drmc"
	"repro/runner/internal/models/external"
)

// The one list of models. A model's place sets its style in figures, so new ones go last.
var models = []model{
	ranked("drmc-b", "DRMC-b", "matrix completion with a bias for each relation", drmc.Bias, drmc.FitBias),
	ranked("drmc-1", "DRMC-1", "matrix completion with a column of ones", drmc.Ones, drmc.FitOnes),
	learner("mintz", "Mintz++", "mention classifiers joined by noisy-or", 2, mintz.Defaults(), mintz.Params.Fit).winnersOnly().needs(40, 5),
	learner("logistic", "Logistic", "logistic regression on DRMC's matrix", 0.2, logistic.Defaults(), logistic.Params.Fit).logits().withVectors(),
	learner("multir", "MultiR", "a perceptron over hidden mention labels", 0.4, multir.Defaults(), multir.Params.Fit).winnersOnly(),
	learner("miml", "MIML", "hard EM over mention labels, with label dependencies", 12, miml.Defaults(), miml.Params.Fit).winnersOnly().needs(10, 5),
	learner("miml-at-least-one", "MIML-at-least-one", "MIML without label dependencies", 12, miml.Defaults(), miml.Params.FitAtLeastOne).winnersOnly().needs(10, 5),
	plain("n", "N", "universal schema: neighbourhood weights", 4, uschema.Defaults(), uschema.Params.PredictN),
	plain("f", "F", "universal schema: latent features", 6, uschema.Defaults(), uschema.Params.PredictF),
	plain("nf", "NF", "universal schema: N and F", 10, uschema.Defaults(), uschema.Params.PredictNF),
	plain("nfe", "NFE", "universal schema: N, F and entity vectors", 16, uschema.Defaults(), uschema.Params.PredictNFE),
	{
		Model: experiments.Model{
			Name: "drmc-converged", Label: "Converged DRMC", Doc: "matrix completion that observes the zeros, solved to its optimum",
			Logits: true, Params: param.Fields(converged.Defaults()),
		},
		run: converged.Model, fit: converged.Fit, entry: functionName(converged.Model), cost: 5, memory: convergedMemory,
	},
}

// Models lists the models that a spec can name.
func Models() []experiments.Model {
	list := make([]experiments.Model, len(models))
	for i, m := range models {
		list[i] = m.Model
		list[i].Style = i
	}
	return list
}

type model struct {
	experiments.Model
	run job.Model
	// fit is nil for a model that cannot score unseen pairs.
	fit job.Fitter
	// entry is the full name of the function behind run, which leads to its code.
	entry string
	// cost is about the seconds of a batch on NYT'10, and memory estimates its bytes.
	cost   float64
	memory func(size) float64
	// brought is set for an external model, and command too if it is one.
	brought *job.External
	command *external.Command
}

func ranked(name, label, doc string, run job.Model, fit job.Fitter) model {
	described := experiments.Model{Name: name, Label: label, Doc: doc, Ranked: true, Logits: true, Params: param.Fields(drmc.Defaults())}
	return model{Model: described, run: run, fit: fit, entry: functionName(run), cost: 3, memory: drmcMemory}
}

func plain[P any](name, label, doc string, cost float64, defaults P, predict job.Predictor[P]) model {
	described := experiments.Model{Name: name, Label: label, Doc: doc, Params: param.Fields(defaults)}
	return model{Model: described, run: predict.Model, entry: functionName(predict), cost: cost, memory: factorMemory}
}

func learner[P any](name, label, doc string, cost float64, defaults P, learn job.Learner[P]) model {
	described := experiments.Model{Name: name, Label: label, Doc: doc, Params: param.Fields(defaults)}
	return model{Model: described, run: learn.Model, fit: learn.Fit, entry: functionName(learn), cost: cost, memory: matrixMemory(3, 0)}
}

func (m model) needs(featureMatrices, mentionMatrices float64) model {
	m.memory = matrixMemory(featureMatrices, mentionMatrices)
	return m
}

func (m model) withVectors() model {
	plain := m.memory
	m.memory = func(s size) float64 { return plain(s) + s.blocks(s.param("vectors")) }
	return m
}

func (m model) winnersOnly() model { m.WinnersOnly = true; return m }
func (m model) logits() model      { m.Logits = true; return m }

func functionName[F any](function F) string {
	return runtime.FuncForPC(reflect.ValueOf(function).Pointer()).Name()
}

// packageOf cuts the import path from a function's full name.
func packageOf(function string) string {
	last := strings.LastIndex(function, "/") + 1
	name, _, _ := strings.Cut(function[last:], ".")
	return function[:last] + name
}

func modelNamed(name string) (model, bool) {
	for _, m := range models {
		if m.Name == name {
			return m, true
		}
	}
	return model{}, false
}
