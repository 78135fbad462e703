package dataset

import "slices"

// usualNames has the names of each role's column, as delimited.Key gives them.
// A later group counts only if no column has a name of an earlier one.
var usualNames = map[Role][][]string{
	relationRole: {
		{"relation", "relations"},
		{"rel", "relationname", "relationtype", "reltype", "relationlabel", "predicate", "r"},
		{"label", "labels", "property", "class"},
		{"关系", "关系类型", "关系类别", "关系名称", "關係", "谓词"},
		{"标签", "类别", "標籤"},
	},
	sentenceRole: {
		{"sentence", "sentences"},
		{"text", "sent", "sentencetext"},
		{"context", "snippet", "passage", "evidence"},
		{"senttext", "句子", "语句", "例句"},
		{"文本", "原文", "内容"},
	},
	featuresRole:  {{"features", "feature", "feats"}},
	tokensRole:    {{"token", "tokens"}, {"words"}},
	idRole:        {{"id"}, {"sentenceid", "sentid", "uid", "guid", "编号", "序号"}},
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
}

// The name of an entity's column is a stem, which tells the side, and an ending, which tells what the column holds.
// An entity that is an object has the endings for its keys.
var (
	headStems = [][]string{
		{"head", "headentity"},
		{"h", "subject", "subj", "sub", "e1", "ent1", "entity1", "arg1", "entitya", "firstentity"},
		{"source", "src"},
		{"em1", "头实体", "实体1", "实体一", "人物1", "人物一", "主体", "主语", "頭實體", "實體1"},
	}
	tailStems = [][]string{
		{"tail", "tailentity"},
		{"t", "object", "obj", "e2", "ent2", "entity2", "arg2", "entityb", "secondentity"},
		{"target", "dest", "destination"},
		{"em2", "尾实体", "实体2", "实体二", "人物2", "人物二", "客体", "宾语", "尾實體", "實體2"},
	}
	nameEndings  = []string{"", "name", "text", "mention", "word", "名称"}
	idEndings    = []string{"id", "guid", "mid"}
	typeEndings  = []string{"type", "ner", "类型"}
	spanEndings  = []string{"pos", "span", "position", "offset", "offsets", "charspan", "位置"}
	startEndings = []string{"start", "begin", "startidx", "startindex", "startpos", "startoffset", "charstart"}
	endEndings   = []string{"end", "endidx", "endindex", "endpos", "endoffset", "charend"}
)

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

// usage is a role's use of a name, and groupOf has the group of usualNames for each.
type usage struct {
	role Role
	name string
}

var groupOf = indexNames()

func indexNames() map[usage]int {
	index := make(map[usage]int)
	for role, groups := range usualNames {
		for group, names := range slices.Backward(groups) {
			for _, name := range names {
				index[usage{role: role, name: name}] = group
			}
		}
	}
	return index
}

// usualColumns returns the columns whose keys are in the role's first group that has any.
func usualColumns(role Role, keys []string) (columns []int) {
	best := len(usualNames[role])
	for column, key := range keys {
		group, ok := groupOf[usage{role: role, name: key}]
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
