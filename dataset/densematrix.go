package dataset

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"repro/internal/files/textfile"
)

// Shape gives the rows and the columns of a DenseMatrix, each in their order.
type Shape struct {
	Train    int `json:"train"`
	Test     int `json:"test"`
	Features int `json:"features"`
	Labels   int `json:"labels"`
}

var shapeInName = regexp.MustCompile(`_(\d{1,9})_(\d{1,9})_(\d{1,9})_(\d{1,9})(\.[[:alpha:]]+)*$`)

// ShapeFromName reads the shape from a name like dataMatrix_<name>_<train>_<test>_<features>_<labels>.
func ShapeFromName(path string) (Shape, bool) {
	match := shapeInName.FindStringSubmatch(filepath.Base(path))
	if match == nil {
		return Shape{}, false
	}
	var n [4]int
	for i := range n {
		n[i], _ = strconv.Atoi(match[i+1]) // at most nine digits
	}
	return Shape{Train: n[0], Test: n[1], Features: n[2], Labels: n[3]}, true
}

// isMatrixRow accepts zeros and ones in any notation, such as 1.0e+00.
func isMatrixRow(line string) bool { return line != "" && strings.Trim(line, "01.eE+ \t") == "" }

// divideMatrix takes the first rows for training, and the others for testing.
func (r *reader) divideMatrix(rows []Example) (*Corpus, error) {
	if len(rows) != r.Shape.Train+r.Shape.Test {
		return nil, errors.New("a dense matrix is one whole file")
	}
	return &Corpus{Train: rows[:r.Shape.Train], Test: rows[r.Shape.Train:], Fixed: true}, nil
}

// denseMatrix reads a row of zeros and ones for each bag: its features, then its labels.
func (r *reader) denseMatrix(lines *textfile.Lines, emit emitter) error {
	shape := r.Shape
	rows := shape.Train + shape.Test
	if len(r.Relations) > 0 && len(r.Relations) != shape.Labels {
		return lines.Errorf("the matrix has %d labels, but dataset.relations names %d", shape.Labels, len(r.Relations))
	}
	// New bags may be any number, and lack the labels' columns.
	for i := 0; i < rows || r.unlabelled; i++ {
		if !nextFilled(lines) {
			if r.unlabelled {
				return lines.Err()
			}
			return endedEarly(lines, fmt.Sprintf("row %d of %d", i+1, rows))
		}
		cells := strings.Fields(lines.Text())
		if r.unlabelled && i == 0 && len(cells) == shape.Features {
			shape.Labels = 0
		}
		features, labels, err := parseRow(cells, shape)
		if err != nil {
			return lines.Errorf("%w", err)
		}
		// Nothing is allocated for the shape until a row has shown that it is true.
		if i == 0 && !r.unlabelled {
			r.numberColumns(shape)
		}
		bag := Bag{Mentions: []Mention{r.features.mention(features)}}
		if err := emit(Example{Bag: bag, Labels: labels}); err != nil {
			return err
		}
	}
	if nextFilled(lines) {
		return lines.Errorf("the file goes on after its %d training and %d test rows", shape.Train, shape.Test)
	}
	return lines.Err()
}

// numberColumns gives each feature and each label the id of its column, whether a row uses it or not.
func (r *reader) numberColumns(shape Shape) {
	for j := range shape.Features {
		r.features.id(strconv.Itoa(j + 1))
	}
	for j := range shape.Labels {
		r.numberedRelation(j + 1)
	}
}

func parseRow(cells []string, shape Shape) (features []string, labels []int32, err error) {
	if len(cells) != shape.Features+shape.Labels {
		return nil, nil, fmt.Errorf(
			"the row has %d numbers apart by spaces or tabs, but %d features and %d labels make %d",
			len(cells), shape.Features, shape.Labels, shape.Features+shape.Labels)
	}
	for j, cell := range cells {
		if cell == "0" {
			continue
		}
		x, err := strconv.ParseFloat(cell, 64)
		switch {
		case err != nil || x != 0 && x != 1:
			return nil, nil, fmt.Errorf("column %d is %s, not 0 or 1", j+1, textfile.Excerpt(cell))
		case x == 1 && j < shape.Features:
			features = append(features, strconv.Itoa(j+1))
		case x == 1:
			labels = append(labels, int32(j-shape.Features))
		}
	}
	return features, labels, nil
}
