// Package baselines is the home of the methods that DRMC is compared with, one
// package each. Each has a struct of parameters whose Predict method turns a
// task into scored outputs. docs/baselines.md describes them.
package baselines
