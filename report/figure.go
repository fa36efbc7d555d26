package report

import (
	"bytes"
	"context"
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"crslp/internal/parallel"
)

// maxFigures keeps a huge grid from spending minutes on pictures that nobody will open.
const maxFigures = 100

// figure is one picture. paint may be called for several formats in turn.
type figure struct {
	name, Title   string
	width, height vg.Length
	paint         func(draw.Canvas)
	onlyPNG       bool
	files         map[string][]byte // by format
}

// renderAll draws each list's first figures, and drops the rest.
func renderAll(ctx context.Context, lists ...*[]*figure) ([]*figure, error) {
	var all []*figure
	for _, list := range lists {
		*list = (*list)[:min(len(*list), maxFigures)]
		all = append(all, *list...)
	}
	return all, parallel.For(ctx, 0, len(all), func(_, i int) error { return all[i].render() })
}

type outputCanvas interface {
	vg.CanvasSizer
	io.WriterTo
}

func (f *figure) render() error {
	f.files = map[string][]byte{}
	for format, canvas := range map[string]outputCanvas{
		"svg": vgsvg.New(f.width, f.height),
		"pdf": vgpdf.New(f.width, f.height),
		"png": vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(150))},
	} {
		if f.onlyPNG && format != "png" {
			continue
		}
		page := draw.New(canvas)
		page.SetColor(color.White)
		page.Fill(page.Path())
		const margin = 8
		f.paint(draw.Crop(page, margin, -margin, margin, -margin))
		var content bytes.Buffer
		if _, err := canvas.WriteTo(&content); err != nil {
			return err
		}
		f.files[format] = content.Bytes()
	}
	return nil
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.TextStyle.Font, p.Legend.TextStyle.Font = sans(11), sans(9)
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle.Font, a.Tick.Label.Font = sans(10), sans(8.5)
	}
	return p
}

// key is one entry of a legend.
type key struct {
	label  string
	thumbs []plot.Thumbnailer
}

// caption draws a title and a row of legend entries along the top, and returns the room that is left.
func caption(c draw.Canvas, title string, keys []key) draw.Canvas {
	style := newPlot("", "", "").Title.TextStyle
	style.Font, style.XAlign, style.YAlign = sans(12), draw.XCenter, draw.YTop
	style.Font.Size *= min(1, c.Size().X/style.Width(title))
	c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, title)
	style.Font, style.XAlign, style.YAlign = sans(9), draw.XLeft, draw.YCenter
	const thumb, space = 22, 16
	total := vg.Length(-space)
	for _, k := range keys {
		total += thumb + 4 + style.Width(k.label) + space
	}
	x, y := c.Center().X-total/2, c.Max.Y-27
	for _, k := range keys {
		for _, t := range k.thumbs {
			t.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: x, Y: y - 5}, Max: vg.Point{X: x + thumb, Y: y + 5}}})
		}
		c.FillText(style, vg.Point{X: x + thumb + 4, Y: y}, k.label)
		x += thumb + 4 + style.Width(k.label) + space
	}
	return draw.Crop(c, 0, 0, 0, -42)
}
