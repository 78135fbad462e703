package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"repro/internal/text/table"
)

// Sizes in points. Two panels side by side fill the width of a page.
const (
	panelWidth, chartHeight vg.Length = 252, 196
	margin, lineHeight      vg.Length = 6, 9.5
	sampleWidth             vg.Length = 22
)

// Formats lists the extensions that Render knows.
func Formats() []string { return []string{"png", "svg", "pdf"} }

// fixPDF takes the clock and the order of maps out of PDF files, so that equal figures are equal bytes.
var fixPDF = sync.OnceFunc(func() {
	fpdf.SetDefaultCatalogSort(true)
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
})

// Render draws the figure in one of the Formats.
func (f Figure) Render(format string) ([]byte, error) {
	var width, height vg.Length
	for _, row := range f.Rows {
		width, height = max(width, vg.Length(len(row))*panelWidth), height+rowHeight(row)
	}
	var (
		out   bytes.Buffer
		err   error
		paged interface {
			vg.CanvasSizer
			io.WriterTo
		}
	)
	switch format {
	case "png":
		const dpi, mostInches = 200, 30
		canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(int(dpi*min(1, mostInches*vg.Inch/max(width, height)))))
		f.draw(draw.New(canvas))
		err = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, canvas.Image())
		return out.Bytes(), err
	case "svg":
		paged = vgsvg.New(width, height)
	case "pdf":
		fixPDF()
		paged = outlinedPDF{vgpdf.New(width, height)}
	default:
		return nil, fmt.Errorf("unknown format %q", format)
	}
	f.draw(draw.New(paged))
	_, err = paged.WriteTo(&out)
	return out.Bytes(), err
}

func rowHeight(row []Panel) (height vg.Length) {
	for _, p := range row {
		_, lines := p.legendShape()
		height = max(height, chartHeight+vg.Length(lines+len(p.noteLines()))*lineHeight+2*margin)
	}
	return height
}

func (f Figure) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	top := c.Max.Y
	for _, row := range f.Rows {
		for j, p := range row {
			left := vg.Length(j) * panelWidth
			p.drawChart(draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
				Min: vg.Point{X: left + margin, Y: top - chartHeight}, Max: vg.Point{X: left + panelWidth - margin, Y: top - margin},
			}})
			p.drawLegend(c, vg.Point{X: left + 2*margin, Y: top - chartHeight - margin})
		}
		top -= rowHeight(row)
	}
}

func lettering(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// fitted shortens text to a width.
func fitted(s string, style text.Style, width vg.Length) string {
	const longest = 200
	runes := []rune(table.OneLine(s))
	runes = runes[:min(len(runes), longest)]
	for s = string(runes); style.Width(s) > width && len(runes) > 0; s = string(runes) + "…" {
		runes = runes[:len(runes)-1]
	}
	return s
}

func (p Panel) drawChart(c draw.Canvas) {
	chart := plot.New()
	chart.BackgroundColor = nil
	chart.Title.TextStyle.Font, chart.Title.Padding = lettering(9).Font, 5
	chart.Title.Text = fitted(p.Title, chart.Title.TextStyle, panelWidth-2*margin)
	for axis, a := range map[*plot.Axis]Axis{&chart.X: p.X, &chart.Y: p.Y} {
		axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.Padding = a.Label, lettering(8.5).Font, 3
		axis.Min, axis.Max, axis.Padding = a.Min, a.Max, 0
		axis.Tick.Label.Font, axis.Tick.Length = lettering(7.5).Font, 3
		var ticks plot.ConstantTicks
		for _, t := range a.ticks() {
			ticks = append(ticks, plot.Tick{Value: t.value, Label: t.label})
		}
		if axis.Tick.Marker = ticks; a.Log {
			axis.Scale = plot.LogScale{}
		}
	}
	chart.Add(curves{p})
	chart.Draw(c)
}

// curves is the plot.Plotter of all that lies within a panel's axes.
type curves struct{ Panel }

var (
	gridLine = draw.LineStyle{Color: color.Gray{0xE2}, Width: 0.4}
	ruleLine = draw.LineStyle{Color: color.Gray{0x50}, Width: 0.6}
	shade    = color.Gray{0xEE}
)

func (p curves) Plot(c draw.Canvas, _ *plot.Plot) {
	x := func(v float64) vg.Length { return c.X(p.X.share(v)) }
	y := func(v float64) vg.Length { return c.Y(p.Y.share(v)) }
	if p.EstimatesFrom > 0 {
		c.SetColor(shade)
		c.Fill(vg.Rectangle{Min: vg.Point{X: x(p.EstimatesFrom), Y: c.Min.Y}, Max: c.Max}.Path())
	}
	for _, t := range p.X.ticks() {
		c.StrokeLine2(gridLine, x(t.value), c.Min.Y, x(t.value), c.Max.Y)
	}
	for _, t := range p.Y.ticks() {
		c.StrokeLine2(gridLine, c.Min.X, y(t.value), c.Max.X, y(t.value))
	}
	if p.Chosen > 0 {
		c.StrokeLine2(ruleLine, x(p.Chosen), c.Min.Y, x(p.Chosen), c.Max.Y)
	}
	for _, s := range p.Series {
		var line []vg.Point
		for _, point := range s.Points {
			line = append(line, vg.Point{X: x(point.X), Y: y(point.Y)})
		}
		c.StrokeLines(s.line(), line)
	}
	for _, s := range p.Series {
		for _, point := range s.marked(p.X) {
			s.drawMarker(c, vg.Point{X: x(point.X), Y: y(point.Y)}, point.Best)
		}
	}
	if p.Stamp != "" {
		style := lettering(11)
		style.Color = rgb(0xB00020)
		at := vg.Point{X: c.Min.X + 8, Y: c.Min.Y + 9}
		c.StrokeLines(draw.LineStyle{Color: style.Color, Width: 0.8}, []vg.Point{
			at.Add(vg.Point{X: -3, Y: -3}), at.Add(vg.Point{X: style.Width(p.Stamp) + 3, Y: -3}),
			at.Add(vg.Point{X: style.Width(p.Stamp) + 3, Y: 13}), at.Add(vg.Point{X: -3, Y: 13}), at.Add(vg.Point{X: -3, Y: -3}),
		})
		c.FillText(style, at, p.Stamp)
	}
}

func (s Series) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.style().colour, Width: 1.1}
	if s.Marker > 0 {
		line.Width = 0.8
	}
	for _, length := range s.style().dashes {
		line.Dashes = append(line.Dashes, vg.Length(length))
	}
	return line
}

func (s Series) drawMarker(c draw.Canvas, at vg.Point, best bool) {
	size, fill, edge := 2.0, color.Color(color.White), color.Color(s.style().colour)
	if best {
		size, fill, edge = 2.9, edge, color.Black
	}
	var outline []vg.Point
	for _, corner := range s.shape() {
		outline = append(outline, at.Add(vg.Point{X: vg.Length(size * corner[0]), Y: vg.Length(size * corner[1])}))
	}
	c.FillPolygon(fill, outline)
	c.StrokeLines(draw.LineStyle{Color: edge, Width: 0.6}, append(outline, outline[:2]...))
}
