package lexical

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// appendRich adds what the features of Mintz et al. leave out: the entities
// themselves, parts of words, and the words far from both entities.
func (s Sentence) appendRich(features []string, withNames bool) []string {
	if !s.Located {
		return appendStems(features, stemKind, s.Tokens)
	}
	between := s.between()
	features = append(features, distanceKind.of(s.order()+" "+distance(len(between))))
	features = appendStems(features, stemKind, between)
	for _, word := range between {
		features = appendLetters(features, partKind, word, 4)
	}
	features = appendStems(features, otherKind, s.Tokens[:min(s.Head.From, s.Tail.From)])
	features = appendStems(features, otherKind, s.Tokens[max(s.Head.To, s.Tail.To):])

	head := entity{side: headSide, at: s.Head, shape: shapeOf(s.HeadText)}
	tail := entity{side: tailSide, at: s.Tail, shape: shapeOf(s.TailText)}
	features = s.appendSurroundings(features, head)
	features = s.appendSurroundings(features, tail)
	if !withNames {
		return features
	}
	features = s.appendName(features, head, tail)
	features = s.appendName(features, tail, head)
	return s.appendOverlap(features)
}

// entity is the head or the tail of a sentence.
type entity struct {
	side  side
	at    Span
	shape string
}

func (s Sentence) words(at Span) []string { return s.Tokens[at.From:at.To] }

// appendSurroundings adds the stems of the few words on each side of an entity.
func (s Sentence) appendSurroundings(features []string, e entity) []string {
	const reach = 4
	features = appendStems(features, e.side.has(beforeKind), s.padded(e.at.From-reach, e.at.From))
	return appendStems(features, e.side.has(afterKind), s.padded(e.at.To, e.at.To+reach))
}

// appendName adds what an entity's own words say of it. Most names are rare, so their parts and their shape count too.
func (s Sentence) appendName(features []string, e, other entity) []string {
	words := s.words(e.at)
	if len(words) == 0 {
		return features
	}
	features = append(features,
		e.side.has(nameKind).of(strings.Join(words, " ")),
		e.side.has(firstKind).of(words[0]),
		e.side.has(lastKind).of(words[len(words)-1]),
		e.side.has(shapeKind).of(e.shape),
		e.side.has(shapesKind).of(e.shape+" | "+other.shape),
	)
	features = appendStems(features, e.side.has(stemKind), words)
	for _, word := range words {
		features = append(features, e.side.has(wordKind).of(word))
		features = appendLetters(features, e.side.has(lettersKind), word, 3, 4, 5)
	}
	return features
}

// appendOverlap says if the names have a word in common, as those of a family or of a firm's branches do.
func (s Sentence) appendOverlap(features []string) []string {
	head := slices.Sorted(slices.Values(s.words(s.Head)))
	tail := s.words(s.Tail)
	inHead := func(word string) bool {
		_, found := slices.BinarySearch(head, word)
		return found
	}
	if !slices.ContainsFunc(tail, inHead) {
		return features
	}
	return append(features, overlapKind.of("any"), overlapKind.of(distance(len(head))+" "+distance(len(tail))))
}

// distance names the range in which a number of words lies. The ranges widen, so that each has enough sentences.
func distance(words int) string {
	for _, most := range []int{0, 1, 2, 3, 4, 6, 9, 14, 24} {
		if words <= most {
			return "≤" + strconv.Itoa(most)
		}
	}
	return "far"
}

// appendStems adds the first five letters of each word, which serve as its stem without a dictionary.
func appendStems(features []string, k kind, words []string) []string {
	const length = 5
	for _, word := range words {
		if letters := []rune(word); len(letters) > length && word != edge && word != masked {
			word = string(letters[:length])
		}
		features = append(features, k.of(word))
	}
	return features
}

// appendLetters adds each run of letters that has one of some lengths. The word's ends count as the letters ^ and $.
func appendLetters(features []string, k kind, word string, lengths ...int) []string {
	letters := []rune("^" + word + "$")
	for _, n := range lengths {
		for from := range len(letters) - n + 1 {
			features = append(features, k.of(string(letters[from:from+n])))
		}
	}
	return features
}

// shapeOf writes capitals as X, other letters as x and digits as 9, so that "Ann McLee" is "Xx XxXx".
func shapeOf(name string) string {
	words := cut(normalise(name))
	for i, word := range words {
		words[i] = shapeOfWord(word)
	}
	return strings.Join(words, " ")
}

// shapeOfWord shortens each run of one class, but so that an acronym and a year can still be told.
func shapeOfWord(word string) string {
	var shape []rune
	run := 0
	for _, c := range word {
		class, longestRun := c, 1
		switch {
		case unicode.IsUpper(c):
			class, longestRun = 'X', 2
		case unicode.IsLetter(c), unicode.IsMark(c):
			class = 'x'
		case unicode.IsDigit(c):
			class, longestRun = '9', 4
		}
		if len(shape) == 0 || shape[len(shape)-1] != class {
			run = 0
		}
		run++
		if run <= longestRun {
			shape = append(shape, class)
		}
	}
	return string(shape)
}
