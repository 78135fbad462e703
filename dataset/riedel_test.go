package dataset

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"google.golang.org/protobuf/encoding/protodelim"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
)

const riedelSchema = `name: "riedel.proto"
message_type { name: "Relation"
  field { name: "sourceGuid" number: 1 label: LABEL_REQUIRED type: TYPE_STRING }
  field { name: "destGuid"   number: 2 label: LABEL_REQUIRED type: TYPE_STRING }
  field { name: "relType"    number: 3 label: LABEL_REQUIRED type: TYPE_STRING }
  field { name: "mention"    number: 4 label: LABEL_REPEATED type: TYPE_MESSAGE type_name: ".RelationMentionRef" } }
message_type { name: "RelationMentionRef"
  field { name: "filename" number: 1 label: LABEL_REQUIRED type: TYPE_STRING }
  field { name: "sourceId" number: 2 label: LABEL_REQUIRED type: TYPE_INT32 }
  field { name: "destId"   number: 3 label: LABEL_REQUIRED type: TYPE_INT32 }
  field { name: "feature"  number: 4 label: LABEL_REPEATED type: TYPE_STRING }
  field { name: "sentence" number: 5 label: LABEL_OPTIONAL type: TYPE_STRING } }`

const riedelMention = `mention { filename: "f" sourceId: -2147483000 destId: -2147483001 `

// riedelFile has the bags of svmTrain.
func riedelFile() string {
	return riedelRecords(
		`sourceGuid: "a" destGuid: "b" relType: "3, 1,NA,3" `+riedelMention+`feature: ["7", "9", "7"] sentence: "a, b" }`+riedelMention+`feature: "8" }`,
		`sourceGuid: "b" destGuid: "a" relType: "NA" `+riedelMention+`feature: "9" }`,
		`sourceGuid: "a" destGuid: "c" relType: "1" `+riedelMention+`}`,
	)
}

// riedelRecords has the official library write messages.
func riedelRecords(texts ...string) string {
	var schema descriptorpb.FileDescriptorProto
	must(0, prototext.Unmarshal([]byte(riedelSchema), &schema))
	relation := must(protodesc.NewFile(&schema, nil)).Messages().ByName("Relation")
	var file bytes.Buffer
	for _, text := range texts {
		message := dynamicpb.NewMessage(relation)
		must(0, prototext.Unmarshal([]byte(text), message))
		must(protodelim.MarshalTo(&file, message))
	}
	return file.String()
}

func TestTheSameFeaturesInEachFormatGiveTheSameBags(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	must(w.Write([]byte(riedelFile())))
	must(0, w.Close())
	want := must(load(t, Source{Format: SVMBags}, svmTrain))
	for _, text := range []string{
		riedelFile(), zipped.String(),
		"head_id,tail_id,relation,features\na,b,3,7 9 7\na,b,3,8\na,b,1,7 9 7\nb,a,NA,9\na,c,1,\n",
		"h\tt\tr\tfeatures\na\tb\t[3, 1]\t[\"7\", \"9\", \"7\"]\na\tb\t1\t['8']\nb\ta\tNA\t[9]\na\tc\t1\t[]\n",
	} {
		format, _, err := Detect(strings.NewReader(text))
		got, err := load(t, Source{Format: must(format, err)}, text)
		withoutNames := cmpopts.IgnoreFields(Bag{}, "ID", "Head", "Tail", "Sentences")
		if diff := cmp.Diff(want, got, withoutNames, cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Fatalf("%s: %v\n%s", format, err, diff)
		}
		if got.Train[1].ID != "b | a" {
			t.Errorf("%s names a bag %q", format, got.Train[1].ID)
		}
	}
	if _, err := load(t, Source{Format: Riedel}, zipped.String()[:zipped.Len()-9]); err == nil || !strings.Contains(err.Error(), "truncated") {
		t.Errorf("a truncated archive gives %v", err)
	}
}

func TestTheRecordsOfAPairAreOneBag(t *testing.T) {
	record := func(tail, relations string, features ...string) string {
		text := `sourceGuid: "a" destGuid: "` + tail + `" relType: "` + relations + `" `
		for _, feature := range features {
			text += riedelMention + `feature: "` + feature + `" }`
		}
		return text
	}
	want := must(load(t, Source{Format: Riedel}, riedelRecords(record("b", "r,s", "x", "x", "y", "z"), record("c", "NA", "x"))))
	first := riedelRecords(record("b", "r", "x", "x", "y"), record("c", "NA", "x"))
	second := riedelRecords(record("b", "s", "y", "x", "z", "x"))
	if diff := cmp.Diff(want, must(load(t, Source{Format: Riedel}, first+second))); diff != "" {
		t.Errorf("in one file: %s", diff)
	}
	twoFiles := Source{Format: Riedel, Train: []Input{writeInput(t, "first", first), writeInput(t, "second", second)}}
	if diff := cmp.Diff(want, must(Load(twoFiles))); diff != "" {
		t.Errorf("in two files: %s", diff)
	}
}
