package experiments

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// CellID returns the id that the spec gives a cell, which names its files: the model, θ and the
// rank, then the label or the varied parameters, and then the other axes where they are unusual.
// In a spec with parts, the part's name and "_" come before it.
func (s *Spec) CellID(cell Cell) string {
	var leading, trailing string
	for _, axis := range axes {
		switch {
		case !axis.appliesTo(cell.Model):
		case axis.leads:
			leading += axis.id(s, cell)
		default:
			trailing += axis.id(s, cell)
		}
	}
	return cell.Model.Name + leading + methodID(cell) + trailing
}

var notInAnID = regexp.MustCompile(`[^\pL\pN.]+`)

// methodID tells a cell from the others of its model that have the same values on the axes.
func methodID(cell Cell) (id string) {
	if cell.Label != "" {
		words := notInAnID.ReplaceAllString(strings.ToLower(cell.Label), "-")
		return fmt.Sprintf("_%.50s", strings.Trim(words, "-"))
	}
	for _, setting := range cell.Varied {
		id += "_" + setting.Name + valueID(setting.Value)
	}
	return id
}

// plainString matches a JSON string that no file system, and no other value, can mistake.
var plainString = regexp.MustCompile(`^"[a-z][a-z0-9.-]{0,29}"$`)

// plainList matches a short JSON list of two or more numbers, which have no signs.
var plainList = regexp.MustCompile(`^\[[\d.]{1,8}(,[\d.]{1,8}){1,5}\]$`)

// valueID writes a parameter's value as part of a file's name. A string, list or table that is not plain is hashed.
func valueID(value string) string {
	switch {
	case plainList.MatchString(value):
		return strings.ReplaceAll(strings.Trim(value, "[]"), ",", "-")
	case !strings.ContainsAny(value, `"[{`):
		return strings.ReplaceAll(value, "+", "")
	case plainString.MatchString(value) && !slices.Contains([]string{`"true"`, `"false"`, `"cv"`}, value):
		return strings.Trim(value, `"`)
	}
	sum := sha256.Sum256([]byte(value))
	return "-" + hex.EncodeToString(sum[:6])
}
