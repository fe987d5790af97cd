//go:build browser

package cli

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// loaded returns the document that headless Chromium builds from a file.
func loaded(t *testing.T, path string) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		browser, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
			"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom"}
		if os.Geteuid() == 0 {
			args = append(args, "--no-sandbox") // it will not start as root otherwise
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		document, err := exec.CommandContext(ctx, browser, append(args, (&url.URL{Scheme: "file", Path: path}).String())...).Output()
		if err != nil {
			t.Fatalf("%s: %v", browser, err)
		}
		return string(document)
	}
	t.Fatal("there is no chromium on PATH")
	return ""
}

func TestBrowserKeepsNamesAsText(t *testing.T) {
	page := filepath.Join(t.TempDir(), "r.html")
	stdoutOf(t, "mean", awkwardTable(t), "-y", "<script>", "--by", "a&b", "-x", "=1+1", "--sensitivity", "--report", page)
	document := loaded(t, page)
	// The browser writes an element as <name, and text with &lt; and &amp;.
	if found := regexp.MustCompile(`<script|<link|<img|\s(src|href)=|url\(|@import`).FindString(document); found != "" {
		t.Errorf("the page has %s", found)
	}
	want := []string{"<h1>Population mean of &lt;script&gt;</h1>", "<h2>By a&amp;b</h2>", ">Mean of &lt;script&gt;</text>", "</pre>"}
	for _, name := range []string{"&lt;script&gt;", "a&amp;b", "=1+1"} {
		want = append(want, "<td>"+name+"</td>", ">"+name+"</text>", ">=1+1="+name+"</text>")
	}
	for _, text := range want {
		if !strings.Contains(document, text) {
			t.Errorf("the browser's document lacks %s", text)
		}
	}
}
