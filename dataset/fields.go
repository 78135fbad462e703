package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"repro/dataset/internal/records"
)

// sentence starts a row with what all the pairs of a record share.
func (f fields) sentence() (row, error) {
	out := row{id: scalar(f.get(idRole))}
	text, tokens := f.get(sentenceRole), f.get(tokensRole).Unpacked()
	if listed := text.Unpacked(); text.IsList() || spellsTokens(listed) {
		words, ok := texts(listed)
		if !ok || areSentences(words) {
			return out, errors.New("the sentence is a list, but not one of tokens; write a record for each sentence")
		}
		out.tokens = newTokens(words)
		return out, nil
	}
	if _, byIndex := text.At("0"); text.IsObject() && byIndex {
		return out, errors.New("the file has an object for each column, as pandas writes by default; " +
			`save it with to_json(FILE, orient="records")`)
	}
	if text.IsObject() || text.IsNumber() {
		return out, errors.New("the sentence is neither a text nor a list of tokens")
	}
	out.text = text.Text()
	words, ok := texts(tokens)
	isCount := tokens.IsNumber() || isWholeNumber(strings.TrimSuffix(tokens.Text(), ".0"))
	switch {
	case ok:
		out.tokens = newTokens(words)
	case isCount && !f.has(sentenceRole, featuresRole):
		return out, fmt.Errorf("the tokens are the number %s, and no sentence; "+
			"name the sentence with --set dataset.columns.sentence=NAME", tokens.Text())
	case isCount:
	case tokens.IsNested() || strings.HasPrefix(tokens.Text(), "['"):
		return out, errors.New("the tokens are not a list of texts apart by commas")
	default:
		out.tokens = newTokens(strings.Fields(tokens.Text()))
	}
	return out, nil
}

// spellsTokens tells a list that pandas wrote into a cell from a sentence such as "[1, 2]".
func spellsTokens(listed records.Value) bool {
	items := listed.Items()
	return len(items) > 1 && !slices.ContainsFunc(items, func(item records.Value) bool { return !item.IsText() })
}

// areSentences reports whether the items of a list each have several words, as tokens do not.
func areSentences(items []string) bool {
	isToken := func(item string) bool { return strings.Count(strings.TrimSpace(item), " ") < 2 }
	return len(items) > 1 && !slices.ContainsFunc(items, isToken)
}

// pair completes a row with its entities and relations.
func (f fields) pair(out row) (row, error) {
	head, errHead := f.entity(headSide)
	tail, errTail := f.entity(tailSide)
	if errHead != nil {
		return out, errHead
	}
	out.head = head
	out.tail = tail
	out.verdict = verdictOf(f.get(holdsRole))
	relation := f.get(relationRole)
	listed, isList := texts(relation.Unpacked())
	switch {
	case isList:
		out.relations = listed
	case relation.IsNested():
		return out, errors.New("the relation is neither a name nor a list of names; " +
			"if it is a list of triples, name it as dataset.columns.triples")
	default:
		out.relations = []string{relation.Text()}
	}
	return out, errTail
}

// row reads a record that has one pair.
func (f fields) row(featureSeparator string) (row, error) {
	out, err := f.sentence()
	if err != nil {
		return out, err
	}
	if features := f.get(featuresRole); features.Exists() {
		out.features, err = parseFeatures(features, featureSeparator)
		if err != nil {
			return out, err
		}
	}
	return f.pair(out)
}

// parseFeatures never returns nil, which would ask for the features of the sentence.
func parseFeatures(v records.Value, separator string) ([]string, error) {
	listed, isList := texts(v.Unpacked())
	switch {
	case isList && v.IsList():
		return listed, nil
	case isList:
	case v.IsNested():
		return nil, fmt.Errorf("the %s are not a list of names", featuresRole)
	case separator == "":
		listed = strings.Fields(v.Text())
	default:
		listed = strings.Split(v.Text(), separator)
	}
	features := []string{}
	for _, feature := range listed {
		if trimmed := strings.TrimSpace(feature); trimmed != "" {
			features = append(features, trimmed)
		}
	}
	return features, nil
}

// texts reads a list of texts or numbers, and reports whether the value is one.
func texts(v records.Value) ([]string, bool) {
	items := v.Items()
	if !v.IsList() || slices.ContainsFunc(items, records.Value.IsNested) {
		return nil, false
	}
	list := make([]string, len(items))
	for i, item := range items {
		list[i] = item.Text()
	}
	return list, true
}
