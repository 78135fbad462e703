package models

import (
	"cmp"
	"strconv"

	"repro/dataset"
	"repro/internal/job"
)

// Cost says what a model's jobs take. The models' estimates were fitted to NYT'10, GIDS and
// synthetic corpora of up to 200,000 bags. They order and admit work, and never change a result.
type Cost struct {
	// seconds is about what a batch takes on one core, on NYT'10 at θ = 5.
	seconds float64
	// bytes estimates the memory of a job, apart from its data.
	bytes func(size) float64
}

// The costs of the models that a spec brings. Nothing is known of a command, so it counts as slow.
var (
	CommandCost     = Cost{seconds: 20, bytes: matrices{ofFeatures: 3, ofMentions: 3}.bytes}
	PredictionsCost = Cost{seconds: 0.1, bytes: matrices{ofFeatures: 3, ofMentions: 3}.bytes}
)

// Of returns the seconds and the bytes that a job takes on one core, apart from its data.
func (c Cost) Of(j job.Job, data *job.Data) (seconds float64, bytes int64) {
	// A mention or a feature takes about a tenth of a bag's time. By that count, NYT'10 has this size at θ = 5.
	const sizeOfNYT10 = 9700
	s := sizeOf(j, data)
	scale := (s.bags + s.mentions/10 + s.features/10) / sizeOfNYT10
	return c.seconds * scale * cmp.Or(j.Condition.TrainShare, 1), int64(c.bytes(s))
}

// DataBytes estimates the memory of a corpus, with the tasks that its running jobs use.
func DataBytes(d *job.Data) int64 {
	return corpusBytes(d.Train.Bags+d.Test.Bags, d.Train.Mentions+d.Test.Mentions, d.Features)
}

func corpusBytes(bags, mentions, features int) int64 {
	const perBag, perMention, perFeature = 400, 600, 150
	return int64(perBag*bags + perMention*mentions + perFeature*features)
}

// GeneratedBytes is DataBytes for a synthetic corpus that is yet to be made.
func GeneratedBytes(g dataset.Generator) int64 {
	// These are the generator's means. It also keeps a table with a number for every other feature that it may draw.
	const mentionsPerBag, newFeaturesPerBag, perPossibleFeature = 3, 3, 4
	bags := g.TrainBags + g.TestBags
	features := min(g.Features, newFeaturesPerBag*bags)
	return corpusBytes(bags, mentionsPerBag*bags, features) + perPossibleFeature*int64(g.Features)
}

// size is what the time and the memory of a job grow with.
type size struct {
	job                                           job.Job
	bags, testBags, mentions, features, relations float64
}

func sizeOf(j job.Job, d *job.Data) size {
	s := size{
		job:       j,
		bags:      float64(d.Train.Bags + d.Test.Bags),
		testBags:  float64(d.Test.Bags),
		mentions:  float64(d.Train.Mentions),
		features:  float64(d.Survey.At(j.Theta).Features),
		relations: float64(d.Relations),
	}
	if j.Kind == job.Dev {
		s.bags = float64(d.Train.Bags + d.Dev.Bags)
		s.testBags = float64(d.Dev.Bags)
	}
	if j.Kind == job.Fold {
		s.bags = float64(d.Train.Bags)
		s.testBags = float64(d.Train.Bags / j.Folds)
	}
	return s
}

// These are sizes in bytes.
const (
	number = 8.0
	// output has room for a prediction, and for its copies on the way to the cache.
	output = 80.0
)

// lists is the memory of the lists that every model keeps of its bags, features and mentions.
func (s size) lists() float64 { return 200 * (s.bags + s.features + s.mentions) }

// matrices counts a model's dense matrices, each with a column for every relation and for NA.
type matrices struct {
	// They have a row for each feature, or one for each training mention.
	ofFeatures, ofMentions float64
}

func (m matrices) bytes(s size) float64 {
	rows := m.ofFeatures*s.features + m.ofMentions*s.mentions
	return (s.relations+1)*(number*rows+output*s.testBags) + s.lists()
}

// singularVectors is the memory of a search for that many, on both sides of the matrix.
// The search is 1.3 times as wide, and holds five blocks over the bags and two over the features.
func (s size) singularVectors(count float64) float64 {
	width := min(1.3*count, s.bags, s.features+s.relations)
	return number * width * (5*s.bags + 2*s.features)
}

// param returns a numeric parameter of the job.
func (s size) param(name string) (value float64) {
	for _, setting := range s.job.Params {
		if setting.Name == name {
			value, _ = strconv.ParseFloat(setting.Value, 64) // the spec's parser has checked it
		}
	}
	return value
}
