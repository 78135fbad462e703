package models

import (
	"repro/baselines/logistic"
	"repro/internal/job"
	"repro/internal/settings/param"
)

var logisticRegression = Model{
	Name: "logistic", Label: "Logistic", Doc: "logistic regression on DRMC's matrix",
	Params:          param.Fields(logistic.Defaults()),
	Method:          job.Learning(logistic.Params.Fit),
	Logits:          true,
	Probabilities:   true,
	StarterMentions: anyMentions,
	Cost: Cost{seconds: 0.2, bytes: func(s size) float64 {
		return matrices{ofFeatures: 3}.bytes(s) + s.singularVectors(s.param("vectors"))
	}},
}
