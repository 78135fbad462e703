package dataset

import "fmt"

// bagList collects bags, and may join those of one pair.
type bagList struct {
	joinsPairs bool
	// repeatsMentions says that the bags of a pair repeat each other's mentions.
	// A mention then counts as often as any one of them has it.
	repeatsMentions bool

	examples []Example
	joined   map[[2]string]*joinedBag
}

// joinedBag is the place of a pair's bag. Once the pair has come twice, kept counts the bag's mentions.
type joinedBag struct {
	at   int
	kept map[string]int
}

func (l *bagList) add(e Example) {
	pair := [2]string{e.Head, e.Tail}
	if joined, ok := l.joined[pair]; ok {
		l.join(joined, e)
		return
	}
	if l.joinsPairs {
		if l.joined == nil {
			l.joined = make(map[[2]string]*joinedBag)
		}
		l.joined[pair] = &joinedBag{at: len(l.examples)}
	}
	l.examples = append(l.examples, e)
}

func (l *bagList) join(joined *joinedBag, other Example) {
	e := &l.examples[joined.at]
	e.Labels = append(e.Labels, other.Labels...)
	if !l.repeatsMentions {
		e.Mentions = append(e.Mentions, other.Mentions...)
		e.Sentences = append(e.Sentences, other.Sentences...)
		return
	}
	if joined.kept == nil {
		joined.kept = make(map[string]int)
		for i := range e.Mentions {
			joined.kept[e.mentionKey(i)]++
		}
	}
	listed := make(map[string]int)
	for i, mention := range other.Mentions {
		key := other.mentionKey(i)
		listed[key]++
		if listed[key] > joined.kept[key] {
			joined.kept[key]++
			e.Mentions = append(e.Mentions, mention)
			e.Sentences = append(e.Sentences, other.Sentences[i])
		}
	}
}

// mentionKey is the same for two mentions with the same features and the same text.
func (b Bag) mentionKey(i int) string { return fmt.Sprint(b.Mentions[i], b.Sentences[i].Text) }
