package figure

import (
	"image/color"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"repro/internal/text/table"
)

// The legend lies below the axes, where it can never cover a curve.
const (
	legendWidth           = panelWidth - 3*margin
	legendSize  vg.Length = 7 // of its letters
	gap         vg.Length = 3
)

// legendShape takes as many columns as the longest label allows.
func (p Panel) legendShape() (columns, lines int) {
	style := lettering(legendSize)
	var widest vg.Length
	for _, s := range p.Series {
		widest = max(widest, style.Width(fitted(s.Label, style, legendWidth)))
	}
	columns = max(1, min(len(p.Series), int(legendWidth/(sampleWidth+widest+2*gap))))
	return columns, (len(p.Series) + columns - 1) / columns
}

// noteLines wraps the notes to the legend's width. Each note starts a new line.
func (p Panel) noteLines() (lines []string) {
	style := lettering(legendSize)
	for _, note := range p.Notes {
		start := len(lines)
		for word := range strings.FieldsSeq(table.OneLine(note)) {
			if last := len(lines) - 1; last >= start && style.Width(lines[last]+" "+word) <= legendWidth {
				lines[last] += " " + word
			} else {
				lines = append(lines, fitted(word, style, legendWidth))
			}
		}
	}
	return lines
}

func (p Panel) drawLegend(c draw.Canvas, topLeft vg.Point) {
	columns, lines := p.legendShape()
	style := lettering(legendSize)
	style.YAlign = draw.YCenter
	place := func(column, line int) vg.Point {
		return topLeft.Add(vg.Point{
			X: legendWidth * vg.Length(column) / vg.Length(columns),
			Y: -lineHeight * (vg.Length(line) + 0.3),
		})
	}
	for i, s := range p.Series {
		at := place(i/lines, i%lines)
		c.StrokeLine2(s.line(), at.X, at.Y, at.X+sampleWidth, at.Y)
		if s.Marker > 0 {
			s.drawMarker(c, at.Add(vg.Point{X: sampleWidth / 2}), false)
		}
		c.FillText(style, at.Add(vg.Point{X: sampleWidth + gap}), fitted(s.Label, style, legendWidth-sampleWidth-gap))
	}
	style.Color = color.Gray{Y: 0x40}
	for i, note := range p.noteLines() {
		c.FillText(style, place(0, lines+i).Sub(vg.Point{Y: gap}), note)
	}
}
