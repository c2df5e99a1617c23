package tests

import (
	"context"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

// probe uses the page as a person would, and leaves what it saw in the document.
const probe = `<script>
	const canvas = element("sbcs"), seen = [];
	const run = sbcs[1].spans.reduce((a, b) => a.end - a.start > b.end - b.start ? a : b);
	const at = () => {
		const corner = canvas.getBoundingClientRect();
		return { clientX: corner.left + xOf((run.start + run.end) / 2), clientY: corner.top + AXIS + 1.5 * LANE };
	};
	seen.push("arrows " + drawnArrows.sbcs.length);
	show(scale.place(run.start), scale.place(run.end));
	const width = view.right - view.left;
	canvas.dispatchEvent(new WheelEvent("wheel", { ...at(), deltaY: 100 }));
	seen.push("zoomed out " + (view.right - view.left > width));
	draw();
	seen.push("colour " + canvas.getContext("2d").getImageData(xOf((run.start + run.end) / 2), AXIS + 1.5 * LANE - 10, 1, 1).data);
	canvas.dispatchEvent(new PointerEvent("pointermove", at()));
	seen.push("tip " + element("tip").firstChild.textContent, "legend " + element("legend").lastChild.textContent, "title " + document.title);
	seen.push("elements " + document.querySelectorAll("img, b").length);
	document.documentElement.replaceChildren(Object.assign(document.createElement("output"), { textContent: seen.join("\n") }));
</script>`

func TestTheTimelineInABrowser(t *testing.T) {
	t.Parallel()
	const hostile = `</script><!--<img src=x onerror="alert(1)">&amp;\`
	placeholder := strings.Repeat("x", len(hostile))
	dir := folder(t, "p.cc", strings.ReplaceAll(`#include <backplane.h>
		process spec NAME() { trans void work(); };
		process body NAME() { accept work() { for (long end = bp_now() + 1000000; bp_now() < end;); } }
		int main(void) { process NAME p = create NAME() processor(1); p.work(); }`, "NAME", placeholder))
	finish(t, command(t, dir, "cc", "p.cc")).expect(0, "")
	dir = folder(t, "<b>", strings.ReplaceAll(read(t, dir, "a.out"), placeholder, hostile))
	for _, file := range []string{"t.json", "t.html"} {
		finish(t, command(t, dir, "run", "--sbcs", "2", "--trace", file, "<b>")).expect(0, "")
	}
	readTrace(t, dir, "t.json").expect(map[string]int{"call of work: main (pid 1) -> " + hostile + " (pid 2)": 1})

	page := read(t, dir, "t.html")
	if link := regexp.MustCompile(`https?:|href=|url\(`).FindString(page); link != "" {
		t.Errorf("the page refers to something outside it, by %s", link)
	}
	document := browse(t, filepath.Join(folder(t, "t.html", page+probe), "t.html"))
	for _, want := range []string{
		"arrows 2", "zoomed out true", "colour 217,72,15,255", "tip " + hostile + " (pid 2) on SBC 1",
		"legend " + hostile + " (pid 2)", "title <b>: Backplane trace", "elements 0",
	} {
		if !strings.Contains(document, want) {
			t.Fatalf("the page does not show %q:\n%.2000s", want, document)
		}
	}
}

// browse returns a page's document once its scripts have run.
func browse(t *testing.T, path string) string {
	args := append(words(`--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
		--disable-component-update --disable-sync --window-size=1200,700 --dump-dom`), "--user-data-dir="+t.TempDir(), "file://"+path)
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium has none for root
	}
	ctx, cancel := context.WithTimeout(t.Context(), hang)
	defer cancel()
	document, err := tools.Output(exec.CommandContext(ctx, "chromium", args...))
	if err != nil {
		t.Fatal(err)
	}
	return html.UnescapeString(document)
}
