package job

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"

	"repro/dataset"
	"repro/metrics"
)

// Data describes a data set well enough to plan its jobs and to write its
// report, so that neither needs its files.
type Data struct {
	Train Split `json:"train"`
	Test  Split `json:"test"`
	// Dev is zero if the data has no such split.
	Dev Split `json:"dev,omitzero"`
	// Features and Relations count those of the training split.
	Features  int     `json:"features"`
	Relations int     `json:"relations"`
	TestSet   TestSet `json:"test_set"`
	Survey    Survey  `json:"survey,omitzero"`
	// Vocabulary is a digest of the names of the training split's features. That split's own has only their numbers.
	Vocabulary string `json:"vocabulary,omitempty"`
}

// TestOnly reports whether the data set has no training split. Its Relations are then those of the test bags.
func (d *Data) TestOnly() bool { return d.Train.Bags == 0 }

// Split has the statistics of a split, and a digest of all that a job can see of it.
type Split struct {
	Digest     string `json:"digest"`
	Bags       int    `json:"bags"`
	Facts      int    `json:"facts"`
	Negatives  int    `json:"negatives"`
	MultiLabel int    `json:"multi_label"`
	Mentions   int    `json:"mentions"`
}

// TestSet is what results are scored on. Scores compare only within one fingerprint.
type TestSet struct {
	// Fingerprint covers each bag's mentions and gold facts, by name, in order.
	Fingerprint string   `json:"fingerprint"`
	Bags        []string `json:"bags"`
	// Contents has a hash of each bag's mentions, by which two test sets are told apart.
	Contents  []uint64     `json:"contents"`
	Gold      metrics.Gold `json:"gold"`
	Relations []string     `json:"relations"`
	// Foreign counts the last of the Relations, if those are known only from files of predictions.
	Foreign int `json:"foreign,omitempty"`
	// Judged is set if the gold facts come from dataset.judgements.
	Judged *Judged `json:"judged,omitempty"`
}

// GoldNames lists, ascending, the true relations of a bag.
func (t TestSet) GoldNames(bag int) []string {
	var names []string
	for _, r := range t.Gold[bag] {
		names = append(names, t.Relations[r])
	}
	slices.Sort(names)
	return names
}

// describe takes the corpus as it was read, and the bags that were selected from it.
func describe(all, c *dataset.Corpus) (*Data, error) {
	d := &Data{Relations: c.Learnable, Survey: survey(all, c), Vocabulary: vocabularyOf(c)}
	d.Features = d.Survey.At(1).Features
	d.Train = describeSplit(c.Train, fmt.Sprintf("%q %d %t", c.Relations[:c.Learnable], d.Features, c.Fixed))
	d.TestSet = describeTestSet(c)
	scoredBy := d.TestSet.Fingerprint
	if pool := d.TestSet.Pool(); pool != nil { // it shapes the stored MAP
		scoredBy += fmt.Sprint(*pool)
	}
	d.Test = describeSplit(c.Test, scoredBy)
	hasDev := len(all.Dev) > 0
	if hasDev {
		d.Dev = describeSplit(c.Dev, "dev")
	}
	switch {
	case hasDev && d.Dev.Facts == 0:
		return nil, errors.New("no dev bag has a relation, so there is nothing to choose by")
	case d.Train.Facts == 0 && !c.TestOnly:
		return nil, errors.New("no training bag has a relation")
	case d.Test.Facts == 0:
		return nil, errors.New("no test bag has a relation, so there is nothing to score against")
	}
	return d, nil
}

func vocabularyOf(c *dataset.Corpus) string {
	digest := sha256.New()
	for feature, count := range c.FeatureCounts() {
		if count > 0 {
			fmt.Fprintf(digest, "%q", c.Features[feature])
		}
	}
	return hex.EncodeToString(digest.Sum(nil))
}

// describeSplit counts and hashes the bags. The context has whatever else a job can see of them.
func describeSplit(examples []dataset.Example, context string) Split {
	s := Split{Bags: len(examples)}
	digest := sha256.New()
	buf := []byte(context)
	for _, e := range examples {
		s.Facts += len(e.Labels)
		s.Mentions += len(e.Mentions)
		if len(e.Labels) == 0 {
			s.Negatives++
		} else if len(e.Labels) > 1 {
			s.MultiLabel++
		}
		buf = fmt.Appendf(buf, "%q %q %v %d;", e.Head, e.Tail, e.Labels, len(e.Mentions))
		for _, mention := range e.Mentions {
			buf = binary.AppendUvarint(buf, uint64(len(mention)))
			for _, o := range mention {
				buf = binary.LittleEndian.AppendUint64(buf, uint64(o.Feature)<<32|uint64(math.Float32bits(o.Count)))
			}
		}
		digest.Write(buf)
		buf = buf[:0]
	}
	s.Digest = hex.EncodeToString(digest.Sum(nil))
	return s
}

func describeTestSet(c *dataset.Corpus) TestSet {
	t := TestSet{Gold: dataset.Labels(c.Test), Relations: c.Relations, Foreign: c.Foreign}
	digest := sha256.New()
	for i, e := range c.Test {
		content := contentOf(e.Bag, c.Features)
		t.Bags = append(t.Bags, e.ID)
		t.Contents = append(t.Contents, content)
		digest.Write(fmt.Appendf(nil, "%d %q;", content, t.GoldNames(i)))
	}
	t.Fingerprint = hex.EncodeToString(digest.Sum(nil)[:8])
	t.Judged = numberJudged(c.Judged, t)
	return t
}

// contentOf hashes a bag's mentions. Sums do not depend on the numbering of features, which the training split sets.
func contentOf(bag dataset.Bag, names []string) (content uint64) {
	hash := func(data []byte) uint64 {
		sum := sha256.Sum256(data)
		return binary.LittleEndian.Uint64(sum[:])
	}
	var buf []byte
	for _, mention := range bag.Mentions {
		var features uint64
		for _, o := range mention {
			buf = binary.LittleEndian.AppendUint32(buf[:0], math.Float32bits(o.Count))
			buf = append(buf, names[o.Feature]...)
			features += hash(buf)
		}
		content += hash(binary.LittleEndian.AppendUint64(buf[:0], features))
	}
	return content
}

// Valid reports whether the lists fit together, as those of a file may not.
func (t TestSet) Valid() bool {
	unknown := func(r int32) bool { return r < 0 || int(r) >= len(t.Relations) }
	sameLength := len(t.Bags) == len(t.Gold) && len(t.Contents) == len(t.Gold)
	relations := slices.Concat(t.Gold...)
	if j := t.Judged; j != nil {
		if len(j.Wrong) != len(t.Gold) || j.Pool.Depth < 1 {
			return false
		}
		relations = slices.Concat(relations, j.Pool.Relations, slices.Concat(j.Wrong...))
	}
	return sameLength && !slices.ContainsFunc(relations, unknown) && t.Foreign >= 0 && t.Foreign <= len(t.Relations)
}
