package dataset

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"repro/internal/realdata"
	"repro/internal/text/lexical"
)

// invented is a random sentence whose names stand in it once each, so that every layout can say where they are.
type invented struct {
	tokens     []string
	head, tail Span
	relation   string
}

func randomCorpus(seed uint64, sentences int) []invented {
	rng := rand.New(rand.NewPCG(seed, 0))
	words := strings.Fields(`was born in works for café , . ; " it's \ ( ] { | über 1990`)
	someWords := func(least int) (tokens []string) {
		for range least + rng.IntN(4) {
			tokens = append(tokens, words[rng.IntN(len(words))])
		}
		return tokens
	}
	corpus := make([]invented, sentences)
	for i := range corpus {
		person, place := rng.IntN(1+sentences/3), rng.IntN(2)
		names := [][]string{{"Zoé", fmt.Sprint("P", person)}, {"Port", fmt.Sprint("Q", place)}}
		names[0] = names[0][person%2:]
		names[1] = names[1][place:]
		s := invented{tokens: []string{fmt.Sprint("s", i)}, relation: []string{"born_in", "works for", "NA"}[rng.IntN(3)]}
		var spans [2]Span
		for _, side := range rng.Perm(2) {
			s.tokens = append(s.tokens, someWords(1)...)
			spans[side] = Span{From: len(s.tokens), To: len(s.tokens) + len(names[side])}
			s.tokens = append(s.tokens, names[side]...)
		}
		s.head, s.tail = spans[0], spans[1]
		s.tokens = append(s.tokens, someWords(0)...)
		corpus[i] = s
	}
	return corpus
}

func (s invented) text() string        { return strings.Join(s.tokens, " ") }
func (s invented) name(at Span) string { return strings.Join(s.tokens[at.From:at.To], " ") }

func (s invented) codePoints(at Span) []int {
	from := utf8.RuneCountInString(s.name(Span{To: at.From})) + 1
	return []int{from, from + utf8.RuneCountInString(s.name(at))}
}

func (s invented) tagged(gap string) string {
	tokens := slices.Clone(s.tokens)
	for tag, at := range map[string]Span{"e1": s.head, "e2": s.tail} {
		tokens[at.From] = "<" + tag + ">" + gap + tokens[at.From]
		tokens[at.To-1] += gap + "</" + tag + ">"
	}
	return strings.Join(tokens, " ")
}

type (
	object = map[string]any
	list   = []any
)

// recordWriter writes a sentence in one layout. Tables can hold those that are flat.
type recordWriter struct {
	name    string
	flat    bool
	columns string
	write   func(s invented, h, t string) object
}

func (w recordWriter) records(corpus []invented) (all []object) {
	for _, s := range corpus {
		all = append(all, w.write(s, s.name(s.head), s.name(s.tail)))
	}
	return all
}

var recordWriters = []recordWriter{
	{name: "flat records", flat: true, write: func(s invented, h, t string) object {
		return object{"Subject": h, "OBJECT": t, "Label": s.relation, "Text": s.text()}
	}},
	{name: "flat records", flat: true, write: func(s invented, h, t string) object {
		return object{"头实体": h, "尾实体": t, "关系": s.relation, "句子": s.text()}
	}},
	{name: "flat records", flat: true, write: func(s invented, h, t string) object {
		return object{"head": h, "tail": t, "relation": s.relation, "sentence": s.text(),
			"head_offset": s.codePoints(s.head)[0] + 1, "tail_offset": s.codePoints(s.tail)[0] + 1}
	}},
	{name: "tagged sentences", flat: true, write: func(s invented, _, _ string) object {
		return object{"label": s.relation, "sentence": s.tagged("")}
	}},
	{name: "tagged sentences", flat: true, write: func(s invented, _, _ string) object {
		return object{"label": s.relation, "tokens": strings.Fields(s.tagged(" "))}
	}},
	{name: "OpenNRE", flat: true, write: func(s invented, h, t string) object {
		return object{"text": s.text(), "relation": s.relation,
			"h": object{"name": h, "pos": s.codePoints(s.head)}, "t": object{"name": t, "pos": s.codePoints(s.tail)}}
	}},
	{name: "OpenNRE", flat: true, write: func(s invented, h, t string) object {
		return object{"token": s.tokens, "relation": s.relation,
			"h": object{"name": h, "pos": list{s.head.From, s.head.To - 1}}, "t": object{"name": t, "pos": list{s.tail.From, s.tail.To - 1}}}
	}},
	{name: "TACRED", write: func(s invented, _, _ string) object {
		return object{"token": s.tokens, "relation": s.relation,
			"subj_start": s.head.From, "subj_end": s.head.To - 1, "obj_start": s.tail.From, "obj_end": s.tail.To - 1}
	}},
	{name: "FewRel", write: func(s invented, h, t string) object {
		each := func(at Span) list { return list{slices.Compact([]int{at.From, at.To - 1})} }
		return object{"tokens": s.tokens, "relation": s.relation,
			"h": list{strings.ToLower(h), h, each(s.head)}, "t": list{strings.ToLower(t), t, each(s.tail)}}
	}},
	{name: "triple lists (CasRel)", flat: true, write: func(s invented, h, t string) object {
		return object{"text": s.text(), "triple_list": list{list{h, s.relation, t}}}
	}},
	{name: "CoType", flat: true, write: func(s invented, h, t string) object {
		return object{"sentText": s.text(), "entityMentions": list{object{"start": 0, "text": h}},
			"relationMentions": list{object{"em1Text": h, "em2Text": t, "label": s.relation}}}
	}},
	{name: "DuIE", flat: true, write: func(s invented, h, t string) object {
		return object{"text": s.text(), "spo_list": list{object{"subject": h, "object": object{"@value": t}, "predicate": s.relation}}}
	}},
	{name: "lists of entities and relations", write: func(s invented, _, _ string) object {
		entities := list{object{"start": s.tail.From, "end": s.tail.To}, object{"start": s.head.From, "end": s.head.To}}
		return object{"tokens": s.tokens, "entities": entities, "relations": list{object{"type": s.relation, "head": 1, "tail": 0}}}
	}},
	{name: "RESIDE", flat: true, write: func(s invented, h, t string) object {
		joined := strings.NewReplacer(h, strings.ReplaceAll(h, " ", "_"), t, strings.ReplaceAll(t, " ", "_"))
		return object{"sub": joined.Replace(h), "obj": joined.Replace(t), "rel": s.relation, "sent": joined.Replace(s.text()), "openie": nil}
	}},
	{name: "OpenNRE's older arrays", flat: true, write: func(s invented, h, t string) object {
		return object{"sentence": s.text(), "relation": s.relation, "head": object{"word": h}, "tail": object{"word": t}}
	}},
	{name: "flat records", flat: true, columns: "head=who.0.n tail=who.1.n relation=meta.verdict sentence=said",
		write: func(s invented, h, t string) object {
			return object{"said": s.text(), "who": list{object{"n": h}, object{"n": t}}, "meta": object{"verdict": s.relation}}
		}},
	{name: "flat records", flat: true, columns: "head=1 tail=0 relation=2 sentence=said triples=facts",
		write: func(s invented, h, t string) object {
			return object{"said": s.text(), "facts": list{list{t, h, s.relation, 0.9}}}
		}},
}

// python writes a value as Python prints it.
func python(value any) string {
	var items []string
	switch value := value.(type) {
	case nil:
		return "None"
	case string:
		return "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(value) + "'"
	case object:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			items = append(items, python(key)+": "+python(value[key]))
		}
		return "{" + strings.Join(items, ", ") + "}"
	case list, []int, []string:
		var decoded list
		must(0, json.Unmarshal(must(json.Marshal(value)), &decoded))
		for _, item := range decoded {
			items = append(items, python(item))
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return fmt.Sprint(value)
}

func compact(value any) string { return string(must(json.Marshal(value))) }
func pretty(value any) string  { return string(must(json.MarshalIndent(value, "", "  "))) }

func eachOnALine(write func(any) string) func([]object) string {
	return func(records []object) (text string) {
		for _, record := range records {
			text += write(record) + "\n"
		}
		return text
	}
}

type container struct {
	name  string
	write func([]object) string
}

var jsonContainers = []container{
	{"lines", eachOnALine(compact)},
	{"Python lines", eachOnALine(python)},
	{"pretty records", eachOnALine(pretty)},
	{"array", func(records []object) string { return compact(records) }},
	{"pretty array", func(records []object) string { return pretty(records) }},
	{"wrapped array", func(records []object) string { return pretty(object{"about": object{"v": 1}, "data": records}) }},
	{"object of lists", func(records []object) string {
		groups := make(map[string][]object)
		for i, record := range records {
			key := strconv.Itoa(i % 2)
			if relation, ok := record["relation"].(string); ok {
				key = relation
				record = maps.Clone(record)
				delete(record, "relation")
			}
			groups[key] = append(groups[key], record)
		}
		return compact(groups)
	}},
}

var tableContainers = []container{
	{"CSV", func(records []object) string { return writeCSV(records, ',') }},
	{"semicolons", func(records []object) string { return "A title\n\n" + writeCSV(records, ';') }},
	{"TSV", func(records []object) string { return writeCSV(records, '\t') }},
}

// cellsOf lays records out as pandas does.
func cellsOf(records []object) [][]string {
	rows := [][]string{slices.Sorted(maps.Keys(records[0]))}
	for _, record := range records {
		var cells []string
		for _, key := range rows[0] {
			text, ok := record[key].(string)
			if !ok {
				text = python(record[key])
			}
			cells = append(cells, text)
		}
		rows = append(rows, cells)
	}
	return rows
}

func writeCSV(records []object, separator rune) string {
	var text strings.Builder
	w := csv.NewWriter(&text)
	w.Comma = separator
	must(0, w.WriteAll(cellsOf(records)))
	return text.String()
}

// writeWorkbook writes a sheet for each list of rows, from Sheet1 on.
func writeWorkbook(sheets ...[][]string) string {
	book := excelize.NewFile()
	for i, rows := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		must(book.NewSheet(name))
		for number, cells := range rows {
			must(0, book.SetSheetRow(name, fmt.Sprint("A", number+1), &cells))
		}
	}
	return must(book.WriteToBuffer()).String()
}

func gzipped(text string) string {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return zipped.String()
}

// saving is an encoding, with the name that a spec must give for it, if any.
type saving struct {
	name, declared string
	encode         func(string) (string, error)
}

func encoderOf(e encoding.Encoding) func(string) (string, error) {
	return func(text string) (string, error) { return e.NewEncoder().String(text) }
}

var savings = []saving{
	{name: "UTF-8", encode: encoderOf(unicode.UTF8)},
	{name: "mark and CRLF", encode: func(text string) (string, error) { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), nil }},
	{name: "UTF-16", encode: encoderOf(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))},
	{name: "Windows-1252", encode: encoderOf(charmap.Windows1252)},
	{name: "GBK", declared: "gbk", encode: encoderOf(simplifiedchinese.GBK)},
	{name: "gzip", encode: func(text string) (string, error) { return gzipped(text), nil }},
}

// bagFacts is what must not depend on the layout: the relations and the mentions' features of each pair, by name.
type bagFacts map[string][]string

func (f bagFacts) add(pair string, items ...string) {
	f[pair] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(f[pair], items))))
}

// wantedFacts works the bags out from the sentences themselves, with no reader.
func wantedFacts(corpus []invented) (facts bagFacts, mentions int) {
	facts = make(bagFacts)
	for _, s := range corpus {
		pair := s.name(s.head) + " | " + s.name(s.tail)
		within := func(at Span) lexical.Span {
			return lexical.Span{From: len(lexical.Tokens(s.name(Span{To: at.From}))), To: len(lexical.Tokens(s.name(Span{To: at.To})))}
		}
		sentence := lexical.Sentence{Tokens: lexical.Tokens(s.text()), Head: within(s.head), Tail: within(s.tail), Located: true}
		facts.add(pair, fmt.Sprint(sentence.Features(lexical.Options(DefaultExtractor()))))
		if s.relation != "NA" {
			facts.add(pair, s.relation)
		}
	}
	return facts, len(corpus)
}

func factsOf(c *Corpus) (facts bagFacts, mentions int) {
	facts = make(bagFacts)
	for _, e := range c.Train {
		// SpERT has each pair the other way round too, as NA. Only places have a Q.
		if strings.Contains(e.Head, "Q") && len(e.Labels) == 0 {
			continue
		}
		for _, mention := range e.Mentions {
			var names []string
			for _, o := range mention {
				names = append(names, c.Features[o.Feature])
			}
			slices.Sort(names)
			facts.add(e.ID, fmt.Sprint(names))
			mentions++
		}
		for _, label := range e.Labels {
			facts.add(e.ID, c.Relations[label])
		}
	}
	return facts, mentions
}

// detectAndLoad reads a file as init and then run do.
func detectAndLoad(t *testing.T, source Source, content string) (*Corpus, error) {
	t.Helper()
	format, _, err := Detect(strings.NewReader(content))
	if err != nil {
		return nil, err
	}
	source.Format = format
	source.Rows.Extractor = DefaultExtractor()
	return load(t, source, content)
}

func TestOneCorpusInEveryLayoutContainerAndEncodingGivesTheSameBags(t *testing.T) {
	checkEveryForm(t, 1, 12)
}

func TestManyCorporaInEveryForm(t *testing.T) {
	realdata.Slow(t)
	for seed := range uint64(5) {
		checkEveryForm(t, seed+2, 30)
	}
}

func checkEveryForm(t *testing.T, seed uint64, sentences int) {
	corpus := randomCorpus(seed, sentences)
	want, wantMentions := wantedFacts(corpus)
	check := func(what string, source Source, content string) {
		c, err := detectAndLoad(t, source, content)
		if err != nil {
			t.Fatalf("seed %d, %s: %v", seed, what, err)
		}
		got, mentions := factsOf(c)
		if diff := cmp.Diff(want, got); diff != "" || mentions != wantMentions || c.Flaws != (Flaws{}) {
			t.Fatalf("seed %d, %s: %d mentions, %+v\n%s", seed, what, mentions, c.Flaws, diff)
		}
	}
	checkSavings := func(what string, rows Rows, text string) {
		for _, s := range savings {
			if content, err := s.encode(text); err == nil { // Windows-1252 has no Chinese
				check(what+" in "+s.name, Source{Rows: rows, Encoding: s.declared}, content)
			}
		}
	}
	for i, w := range recordWriters {
		records, rows := w.records(corpus), Rows{Columns: paths(w.columns)}
		what := fmt.Sprintf("layout %d (%s) as ", i, w.name)
		containers := jsonContainers
		if w.flat {
			containers = slices.Concat(containers, tableContainers)
			check(what+"a sheet", Source{Rows: rows}, writeWorkbook(append([][]string{{"A title"}}, cellsOf(records)...)))
		}
		for _, c := range containers {
			checkSavings(what+c.name, rows, c.write(records))
		}
		preview := must(Inspect(Source{Format: JSONL, Rows: rows}, writeInput(t, "records", compact(records))))
		if preview.Layout != w.name {
			t.Errorf("%san array is called %s", what, preview.Layout)
		}
	}
	var semEval, kbp37, headerless, thunlp string
	for i, s := range corpus {
		semEval += fmt.Sprintf("%d\t\"%s\"\n%s\nComment: none\n\n", i, s.tagged(""), s.relation)
		kbp37 += fmt.Sprintf("%d\t\" %s \"\n%s\n\n\n", i, s.tagged(" "), s.relation)
		headerless += fmt.Sprintf("%d\t%s\t%s\n", i, s.tagged(""), s.relation)
		thunlp += fmt.Sprintf("%[1]s\t%[2]s\t%[1]s\t%[2]s\t%s\t%s ###END###\n", s.name(s.head), s.name(s.tail), s.relation, s.text())
	}
	checkSavings("SemEval", Rows{}, semEval)
	checkSavings("KBP37", Rows{}, kbp37)
	checkSavings("a tagged table", Rows{}, headerless)
	checkSavings("thunlp", Rows{}, thunlp)
}
