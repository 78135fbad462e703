package models

import (
	"repro/baselines/svm"
	"repro/internal/job"
	"repro/internal/settings/param"
)

var linearSVM = Model{
	Name: "svm", Label: "SVM", Doc: "a linear support vector machine: with rich features, the baseline to beat",
	Params:          param.Fields(svm.Defaults()),
	Method:          job.Learning(svm.Params.Fit),
	StarterMentions: anyMentions,
	StarterTheta:    2,
	Cost:            Cost{seconds: 0.3, bytes: matrices{ofFeatures: 2, ofMentions: 4}.bytes},
}
