package figure

import (
	"image/color"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// outlinedPDF draws text as the outlines of its glyphs. gonum's PDF fonts know
// only Windows-1252, and garble all that is not ASCII, such as θ and †.
type outlinedPDF struct{ *vgpdf.Canvas }

// SetColor keeps the hue of a translucent colour. gonum's canvas takes its
// channels as already multiplied by the opacity, and the PDF multiplies them again.
func (c outlinedPDF) SetColor(colour color.Color) {
	if translucent, ok := colour.(color.NRGBA); ok {
		colour = color.RGBA(translucent)
	}
	c.Canvas.SetColor(colour)
}

func (c outlinedPDF) FillString(face font.Face, at vg.Point, text string) {
	var (
		buffer   sfnt.Buffer
		path     vg.Path
		previous sfnt.GlyphIndex
	)
	em := fixed.I(int(face.Face.UnitsPerEm()))
	length := func(x fixed.Int26_6) vg.Length { return face.Font.Size * vg.Length(x) / vg.Length(em) }
	point := func(p fixed.Point26_6) vg.Point { return vg.Point{X: at.X + length(p.X), Y: at.Y - length(p.Y)} }
	// A glyph that the font lacks comes out as its box, and a pair without kerning has none.
	for _, char := range text {
		glyph, _ := face.Face.GlyphIndex(&buffer, char)
		kern, _ := face.Face.Kern(&buffer, previous, glyph, em, 0)
		at.X += length(kern)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		var pen vg.Point
		for _, s := range segments {
			a, b, end := point(s.Args[0]), point(s.Args[1]), point(s.Args[2])
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(a)
				pen = a
			case sfnt.SegmentOpLineTo:
				path.Line(a)
				pen = a
			case sfnt.SegmentOpQuadTo:
				// PDF has only cubic curves. The equal one has its control points two
				// thirds of the way from each end to the quadratic's control point, a.
				path.CubeTo(pen.Add(a.Sub(pen).Scale(2.0/3)), b.Add(a.Sub(b).Scale(2.0/3)), b)
				pen = b
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(a, b, end)
				pen = end
			}
		}
		advance, _ := face.Face.GlyphAdvance(&buffer, glyph, em, 0)
		at.X += length(advance)
		previous = glyph
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
