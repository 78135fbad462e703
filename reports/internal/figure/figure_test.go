package figure

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"os/exec"
	"testing"

	"repro/internal/realdata"
)

// ink sums the darkness of each of some bands across the top of a picture, where the title is.
func ink(picture image.Image) (bands [12]float64) {
	size := picture.Bounds().Size()
	for y := range size.Y / 10 {
		for x := range size.X {
			bands[x*len(bands)/size.X] += 1 - float64(color.GrayModel.Convert(picture.At(x, y)).(color.Gray).Y)/255
		}
	}
	return bands
}

func TestThePDFShowsTheSameTitleAsThePNG(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil {
		realdata.Missing(t, "pdftoppm is not installed")
	}
	f := Figure{Rows: [][]Panel{{{Title: "θ = 5 † Zoë θθθθ μλ †††† Москва", X: Axis{Max: 1}, Y: Axis{Max: 1}}}}}
	var inks [2][12]float64
	for i, format := range []string{"png", "pdf"} {
		data, err := f.Render(format)
		if err == nil && format == "pdf" {
			cmd := exec.CommandContext(t.Context(), "pdftoppm", "-r", "200", "-png")
			cmd.Stdin = bytes.NewReader(data)
			data, err = cmd.Output()
		}
		if err != nil {
			t.Fatal(err)
		}
		picture, err := png.Decode(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		inks[i] = ink(picture)
	}
	for band, want := range inks[0] {
		if got := inks[1][band]; got < 0.6*want-10 || got > 1.6*want+10 { // the two smooth edges differently
			t.Fatalf("the ink is %.0f in the PDF, and %.0f in the PNG", inks[1], inks[0])
		}
	}
}
