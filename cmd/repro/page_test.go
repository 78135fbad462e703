package main

import (
	"context"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"repro/internal/realdata"
)

type page struct {
	user
	ctx context.Context
}

// openPage shows the report in a browser that can reach no host.
func (u user) openPage(options ...chromedp.ExecAllocatorOption) page {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		realdata.Missing(u, "chromium is not installed")
	}
	options = slices.Concat(chromedp.DefaultExecAllocatorOptions[:], options, []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(browser), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WSURLReadTimeout(2 * time.Minute),
	})
	ctx, cancelTimeout := context.WithTimeout(u.Context(), 5*time.Minute)
	ctx, cancelAllocator := chromedp.NewExecAllocator(ctx, options...)
	ctx, cancel := chromedp.NewContext(ctx)
	u.Cleanup(func() { cancel(); cancelAllocator(); cancelTimeout() })
	u.check(chromedp.Do(ctx, chromedp.EmulateViewport(375, 700), chromedp.Navigate("file://"+u.path("out/own/report.html"))))
	return page{u, ctx}
}

func evaluate[T any](p page, script string) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script))
	p.check(err)
	return value
}

func (p page) expect(conditions ...string) {
	p.Helper()
	for _, condition := range conditions {
		if !evaluate[bool](p, condition) {
			p.Errorf("on the page, this is false: %s", condition)
		}
	}
}

func TestThePageInABrowser(t *testing.T) {
	u := newUser(t)
	u.writeBags("[[claims]]\ntext = '<b>x</b>'\nkind = 'beats'\nmetric = 'ap'\ncells = 'logistic'\nothers = 'mintz'")
	u.repro(0, "run own.toml")
	if links := regexp.MustCompile(`(src|href)="[^#d]|url\(|@import`).FindString(u.read("out/own/report.html")); links != "" {
		t.Errorf("the page is not self-contained: %s", links)
	}
	readable := func(p page) {
		p.contains(evaluate[string](p, `document.querySelector("#relations").innerText`), awkwardNames...)
		p.expect(
			`document.querySelector("section").id == "ranking" && document.querySelector("summary").innerText.includes("<b>x</b>")`,
			`document.images.length == 0 && document.scripts.length == 1`,
			`document.documentElement.scrollWidth <= 375`,
			`[...document.querySelectorAll(".curve polyline")].some(curve => curve.getBoundingClientRect().width > 100)`,
		)
	}
	plain := u.openPage(chromedp.Flag("blink-settings", "scriptEnabled=false"))
	readable(plain)
	plain.expect(`!document.querySelector("input, button, select")`)

	p := u.openPage()
	readable(p)
	column := func() []float64 {
		return evaluate[[]float64](p, `document.querySelector("#results th.number button").click();
			[...document.querySelector("#results tbody").rows].map(row => parseFloat(row.cells[1].textContent))`)
	}
	falling, rising := column(), column()
	if slices.Reverse(falling); !slices.IsSorted(rising) || !slices.Equal(falling, rising) || rising[0] == rising[2] {
		t.Errorf("sorting gives %v, and reversed %v", rising, falling)
	}

	at := evaluate[[2]float64](p, `document.querySelector(".legend input").click();
		document.querySelector(".chart").scrollIntoView();
		(box => [box.x + box.width/2, box.y + box.height/2])(document.querySelector(".chart").getBoundingClientRect())`)
	u.check(chromedp.Do(p.ctx, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, at[0], at[1])))
	p.expect(
		`getComputedStyle(document.querySelector(".curve")).display == "none"`,
		`/^.+: Recall [\d.]+, Precision [\d.]+$/.test(document.querySelector(".readout").textContent)`,
	)
}

func TestTheMistakesCanBeFilteredAndStayText(t *testing.T) {
	realdata.Slow(t)
	u := newUser(t)
	u.writeMislabelled("")
	u.repro(0, "run own.toml")
	const visible = `[...document.querySelectorAll(".examples tbody tr")].filter(row => row.checkVisibility())`
	readable := func(p page) {
		p.contains(evaluate[string](p, `document.querySelector("#mistakes").innerText`), hostile+" → Oslo", "</td><script>alert(1)</script>")
		p.expect(
			`document.images.length == 0 && document.scripts.length == 1`,
			`document.documentElement.scrollWidth <= 375`,
			`getComputedStyle(document.querySelector("mark.tail")).whiteSpace == "normal"`, // a long name must wrap
			`[...document.querySelectorAll("mark.head")].some(mark => mark.textContent == `+strconv.Quote(hostile)+`)`,
		)
	}
	readable(u.openPage(chromedp.Flag("blink-settings", "scriptEnabled=false")))
	p := u.openPage()
	readable(p)

	u.check(chromedp.Do(p.ctx, chromedp.SendKeys(chromedp.CSS(".filters input"), "ONERROR oslo")))
	p.expect(visible+`.length > 1`, visible+`.every(row => row.textContent.includes("Oslo"))`,
		`document.querySelector("output").value == `+visible+`.length + " shown"`)
	p.expect(`(kind => { kind.value = "Missed fact"; return kind.dispatchEvent(new Event("change")) })(document.querySelector("select"))`,
		visible+`.length > 0`, visible+`.every(row => row.closest(".list").dataset.kind == "Missed fact")`)
	u.check(chromedp.Do(p.ctx, chromedp.SendKeys(chromedp.CSS(".filters input"), " nowhere")))
	p.expect(visible + `.length == 0`)
}
