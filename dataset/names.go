package dataset

import (
	"math"
	"slices"
)

// firstNames has the names that the first release knew, as delimited.Key gives them.
// A later group counts only if no column has a name of an earlier one.
var firstNames = indexNames(map[Role][][]string{
	relationRole: firstRelations,
	sentenceRole: firstSentences,
	featuresRole: featureNames,
	headRole:     withEndings(firstHeadStems, firstNameEndings),
	tailRole:     withEndings(firstTailStems, firstNameEndings),
	headIDRole:   withEndings(firstHeadStems, idEndings),
	tailIDRole:   withEndings(firstTailStems, idEndings),
	headTypeRole: withEndings(firstHeadStems, firstTypeEndings),
	tailTypeRole: withEndings(firstTailStems, firstTypeEndings),
})

// usualNames has all the names of each role's column.
var usualNames = indexNames(map[Role][][]string{
	relationRole: slices.Concat(firstRelations, [][]string{
		{"关系", "关系类型", "关系类别", "关系名称", "關係", "谓词"},
		{"标签", "类别", "標籤"},
	}),
	sentenceRole: slices.Concat(firstSentences, [][]string{
		{"senttext", "句子", "语句", "例句"},
		{"文本", "原文", "内容"},
	}),
	featuresRole:  featureNames,
	tokensRole:    {{"token", "tokens"}, {"words"}},
	idRole:        {{"id"}, {"sentenceid", "sentid", "uid", "guid", "编号", "序号"}},
	holdsRole:     {{"label", "labels", "holds", "istrue", "correct", "标签"}},
	triplesRole:   {{"triples", "triplets", "triplelist", "spolist", "spo", "relationlist", "relationmentions"}},
	headRole:      withEndings(headStems, nameEndings),
	tailRole:      withEndings(tailStems, nameEndings),
	headIDRole:    withEndings(headStems, idEndings),
	tailIDRole:    withEndings(tailStems, idEndings),
	headTypeRole:  withEndings(headStems, typeEndings),
	tailTypeRole:  withEndings(tailStems, typeEndings),
	headSpanRole:  withEndings(headStems, spanEndings),
	tailSpanRole:  withEndings(tailStems, spanEndings),
	headStartRole: withEndings(headStems, startEndings),
	tailStartRole: withEndings(tailStems, startEndings),
	headEndRole:   withEndings(headStems, endEndings),
	tailEndRole:   withEndings(tailStems, endEndings),
})

var (
	firstRelations = [][]string{
		{"relation", "relations"},
		{"rel", "relationname", "relationtype", "reltype", "relationlabel", "predicate", "r"},
		{"label", "labels", "property", "class"},
	}
	firstSentences = [][]string{
		{"sentence", "sentences"},
		{"text", "sent", "sentencetext"},
		{"context", "snippet", "passage", "evidence"},
	}
	featureNames = [][]string{{"features", "feature", "feats"}}
)

// The name of an entity's column is a stem, which tells the side, and an ending, which tells what the column holds.
// An entity that is an object has the endings for its keys.
var (
	firstHeadStems = [][]string{
		{"head", "headentity"},
		{"h", "subject", "subj", "sub", "e1", "ent1", "entity1", "arg1", "entitya", "firstentity"},
		{"source", "src"},
	}
	firstTailStems = [][]string{
		{"tail", "tailentity"},
		{"t", "object", "obj", "e2", "ent2", "entity2", "arg2", "entityb", "secondentity"},
		{"target", "dest", "destination"},
	}
	headStems = beforeLast(firstHeadStems,
		"subjectentity", "em1", "头实体", "实体1", "实体一", "人物1", "人物一", "主体", "主语", "頭實體", "實體1")
	tailStems = beforeLast(firstTailStems,
		"objectentity", "em2", "尾实体", "实体2", "实体二", "人物2", "人物二", "客体", "宾语", "尾實體", "實體2")

	firstNameEndings = []string{"", "name", "text", "mention", "word"}
	firstTypeEndings = []string{"type", "ner"}

	nameEndings  = slices.Concat(firstNameEndings, []string{"名称"})
	idEndings    = []string{"id", "guid", "mid"}
	typeEndings  = slices.Concat(firstTypeEndings, []string{"类型"})
	spanEndings  = []string{"pos", "span", "position", "offset", "offsets", "charspan", "位置"}
	startEndings = []string{"start", "begin", "startidx", "startindex", "startpos", "startoffset", "charstart"}
	endEndings   = []string{"end", "endidx", "endindex", "endpos", "endoffset", "charend"}
)

// beforeLast adds a group of stems. The vaguest stay last, since a "source" is as often that of the sentence.
func beforeLast(groups [][]string, stems ...string) [][]string {
	return slices.Insert(slices.Clone(groups), len(groups)-1, stems)
}

func withEndings(stems [][]string, endings []string) [][]string {
	groups := make([][]string, len(stems))
	for i, group := range stems {
		for _, stem := range group {
			for _, ending := range endings {
				groups[i] = append(groups[i], stem+ending)
			}
		}
	}
	return groups
}

// usage is a role's use of a name.
type usage struct {
	role Role
	name string
}

// nameIndex has the group of each usage.
type nameIndex map[usage]int

func indexNames(names map[Role][][]string) nameIndex {
	index := make(nameIndex)
	for role, groups := range names {
		for group, names := range slices.Backward(groups) {
			for _, name := range names {
				index[usage{role: role, name: name}] = group
			}
		}
	}
	return index
}

// columns returns those whose keys are in the role's first group that has any.
func (index nameIndex) columns(role Role, keys []string) (columns []int) {
	best := math.MaxInt
	for column, key := range keys {
		group, ok := index[usage{role: role, name: key}]
		if !ok || group > best {
			continue
		}
		if group < best {
			best = group
			columns = nil
		}
		columns = append(columns, column)
	}
	return columns
}
