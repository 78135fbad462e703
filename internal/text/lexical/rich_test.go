package lexical

import (
	"slices"
	"strings"
	"testing"
)

var (
	plain = Options{Window: 2, BackOff: true}
	rich  = Options{Window: 2, BackOff: true, Rich: true}
)

func TestRichFeaturesAddToThePlainOnes(t *testing.T) {
	s := Locate("In spring, Ann McLee established Lee_Mills 1990 as promised", "Ann McLee", "Lee Mills 1990", true)
	got := s.Features(rich)
	for _, want := range append(s.Features(plain),
		"head-name:ann mclee", "head-first:ann", "head-last:mclee", "tail-word:mills", "head-letters:^an", "tail-letters:ills$",
		"head-shape:Xx XxXx", "tail-shapes:Xx Xx 9999 | Xx XxXx", "stem:estab", "part:hed$", "distance:head-first ≤1",
		"other:sprin", "other:promi", "head-before:<edge>", "head-after:estab", "tail-after:as",
	) {
		if !slices.Contains(got, want) {
			t.Errorf("%q is missing", want)
		}
	}
	if slices.Contains(got, "other:estab") || slices.Contains(got, "overlap:any") {
		t.Errorf("there are too many: %q", got)
	}
	if kin := Locate("Ann Lee and Bo Lee", "Ann Lee", "Bo Lee", true).Features(rich); !slices.Contains(kin, "overlap:≤2 ≤2") {
		t.Errorf("the names share a word, but the features are %q", kin)
	}
}

func TestSwappingTheEntitiesMirrorsTheirFeatures(t *testing.T) {
	const text = "Yesterday IBM hired Ann Lee for good"
	swapped := Locate(text, "IBM", "Ann Lee", true).Features(rich)
	mirrors := 0
	for _, feature := range Locate(text, "Ann Lee", "IBM", true).Features(rich) {
		if mirror, ok := Mirror(feature); ok {
			mirrors++
			if !slices.Contains(swapped, mirror) || Weight(mirror) != Weight(feature) {
				t.Errorf("%q has the mirror %q, which is missing or has another weight", feature, mirror)
			}
		}
	}
	if mirrors < 30 {
		t.Errorf("only %d features have a mirror", mirrors)
	}
}

func TestMaskedFeaturesDependOnlyOnTheLengthOfTheNames(t *testing.T) {
	for _, text := range []string{"HEAD left TAIL , and TAIL missed HEAD", "so TAIL hired HEAD", "only HEAD is here", "TAIL HEAD"} {
		for _, options := range []Options{plain, rich} {
			features := func(head, tail string, mask bool) []string {
				options.MaskNames = mask
				return Locate(strings.NewReplacer("HEAD", head, "TAIL", tail).Replace(text), head, tail, true).Features(options)
			}
			if a, b := features("Ann Lee", "Oslo", true), features("BO 7", "lyon", true); !slices.Equal(a, b) {
				t.Errorf("%s: %q differ from %q", text, a, b)
			}
			if options.Rich && slices.Equal(features("Ann Lee", "Oslo", false), features("BO 7", "lyon", false)) {
				t.Errorf("%s: without the mask, the names should count", text)
			}
		}
	}
}

func TestReadyMadeFeaturesHaveTheUsualWeight(t *testing.T) {
	for feature, want := range map[string]float64{"17": 1, "other": 1, "str:PERSON|x": 1, "other:a": 0.3, "tail-letters:a:b": 0.5} {
		if got := Weight(feature); got != want {
			t.Errorf("%s weighs %v, want %v", feature, got, want)
		}
	}
}

func TestTheMaskFindsTheNameThatAPronounStandsFor(t *testing.T) {
	s := Locate("He went to Quux, said Zork", "He", "Quux", true)
	s.OtherNames = []string{"Zork", ""}
	if got := strings.Join(s.Features(Options{Rich: true, MaskNames: true}), " "); strings.Contains(got, "zork") || !strings.Contains(got, "said") {
		t.Error(got)
	}
}
