package experiments

import (
	"bytes"
	"slices"

	"repro/experiments/internal/tomltree"
	"repro/internal/text/naming"
	"repro/internal/text/suggest"
)

// keys are the top-level keys of a spec, or of one of its parts. A part has the spec's where it has none of its own.
type keys struct{ own, shared *tomltree.Node }

// Get returns a key's value.
func (k keys) Get(name string) *tomltree.Node {
	if own := k.own.Get(name); own.Exists() || k.shared == nil {
		return own
	}
	return k.shared.Get(name)
}

// Has reports whether there is a value under a path of keys.
func (k keys) Has(path ...string) bool {
	if k.own.Has(path[0]) || k.shared == nil {
		return k.own.Has(path...)
	}
	return k.shared.Has(path...)
}

// readParts reads a spec that has several data sets. A part's name starts the ids of its cells.
func (p parser) readParts(items []*tomltree.Node) {
	var names []string
	var titles []*string
	for _, item := range items {
		name := item.Get("name").Required().String("x")
		if !naming.IsSlug(name) || slices.Contains(names, name) {
			item.Get("name").Errorf("a part needs a name of its own, of up to 40 small letters, digits and -")
		}
		names = append(names, name)
		part := parser{
			Spec:   &Spec{Name: p.Name, Title: name},
			root:   keys{own: item, shared: p.root.own},
			models: p.models,
			prefix: name + "_",
		}
		part.readStudy()
		titles = append(titles, &part.Title)
		p.Parts = append(p.Parts, part.Spec)
		p.Cells = append(p.Cells, part.Cells...)
	}
	naming.TellApart(titles, names)
	if len(p.Parts) > 0 {
		p.Seed = p.Parts[0].Seed
	}
	for _, name := range p.root.own.Names() {
		inherits := func(item *tomltree.Node) bool { return !item.Has(name) }
		if name != "name" && !slices.ContainsFunc(items, inherits) {
			const idle = "every part has this key itself, so this one has no effect; set parts.0.%s"
			p.root.own.Get(name).Errorf(idle, name)
		}
	}
}

// Studies returns the parts of a spec, or the spec itself if it has none.
func (s *Spec) Studies() []*Spec {
	if len(s.Parts) > 0 {
		return s.Parts
	}
	return []*Spec{s}
}

// borrowDataset takes the data set of the shipped spec that a node names.
func (p parser) borrowDataset(n *tomltree.Node) {
	name := n.String("")
	if !slices.Contains(Shipped(), name) {
		unknown := suggest.Unknown("shipped spec", name, Shipped())
		n.Errorf("expected a table, or the name of a shipped spec: %w", unknown)
		return
	}
	text, _ := shipped.ReadFile(name + ".toml") // it is listed
	doc, err := tomltree.Parse(name, bytes.NewReader(text))
	if err != nil || !doc.Root.Get("dataset").IsTable() {
		n.Errorf("%s has no single data set", name)
		return
	}
	parser{Spec: p.Spec, root: keys{own: doc.Root}}.readDataset()
}
