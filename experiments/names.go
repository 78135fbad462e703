package experiments

import (
	"repro/internal/files/datafile"
	"repro/internal/job"
	"repro/internal/settings/param"
)

// Setting is a parameter's Name with its Value as text. A command model's values are JSON.
type Setting = job.Setting

// Param describes a model's parameter: its Name, Doc, Kind and Default, and its Range or Choices.
type Param = param.Field

// Range is the interval of the numbers that a parameter takes, such as "(0,1]".
type Range = param.Range

// File is a file as a spec names it: its Path and, if given, its URL and its pins SHA256 and GitBlob.
type File = datafile.File

// Columns has the places, from 1, of Bag or Head and Tail, Relation and Score in a file of predictions.
type Columns = job.Columns

// Criterion is what cross-validation maximises. Its method Metric returns the metric that it stands for.
type Criterion = job.Criterion

// The criteria, which docs/method.md defines.
const (
	ByMeanF1        Criterion = job.MeanF1
	ByMeanF1Gold    Criterion = job.MeanF1Gold
	ByMeanF1Cutoffs Criterion = job.MeanF1Cutoffs
	ByAP            Criterion = job.AP
)
