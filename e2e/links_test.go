package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	markdownLink    = regexp.MustCompile(`\]\(([^)\s]+)\)|<img src="([^"]+)"`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	inlineCode      = regexp.MustCompile("`[^`\n]*`")
	notInAnAnchor   = regexp.MustCompile(`[^\p{L}\p{N} _-]`)
)

// markdownPages returns the text outside code blocks of each page under a folder, by its path.
func markdownPages(f *folder, root string) map[string]string {
	f.Helper()
	pages := map[string]string{}
	f.must(filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && path != root && (entry.Name()[0] == '.' || entry.Name() == "dist") {
			return filepath.SkipDir
		}
		if filepath.Ext(path) != ".md" {
			return nil
		}

		text, err := os.ReadFile(path)
		pages[path] = fence.ReplaceAllString(string(text), "")
		return err
	}))
	return pages
}

// anchorsOf names a page's headings as GitHub does.
func anchorsOf(page string) []string {
	var anchors []string
	seen := map[string]int{}
	for _, heading := range markdownHeading.FindAllStringSubmatch(page, -1) {
		words := notInAnAnchor.ReplaceAllString(strings.ToLower(heading[1]), "")
		anchor := strings.ReplaceAll(words, " ", "-")

		repeats := seen[anchor]
		seen[anchor]++
		if repeats > 0 {
			anchor = fmt.Sprintf("%s-%d", anchor, repeats)
		}

		anchors = append(anchors, anchor)
	}

	return anchors
}

// brokenLinks returns the relative links of one of the pages that lead to no file or no heading.
func brokenLinks(pages map[string]string, path string) []string {
	prose := inlineCode.ReplaceAllString(pages[path], "")

	var broken []string
	for _, found := range markdownLink.FindAllStringSubmatch(prose, -1) {
		link := found[1] + found[2]
		if strings.Contains(link, "://") {
			continue
		}

		file, anchor, _ := strings.Cut(link, "#")
		target := path
		if file != "" {
			target = filepath.Join(filepath.Dir(path), file)
		}

		_, err := os.Stat(target)
		if err != nil || anchor != "" && !slices.Contains(anchorsOf(pages[target]), anchor) {
			broken = append(broken, link)
		}
	}

	return broken
}

func TestEveryLinkResolvesAndTheReadmeListsEveryPage(t *testing.T) {
	pages := markdownPages(newFolder(t), checkout)
	_, manual, hasManual := strings.Cut(pages[filepath.Join(checkout, "README.md")], "\n## Manual\n")
	if !hasManual {
		t.Fatal("the README has no table of pages")
	}

	for path := range pages {
		if broken := brokenLinks(pages, path); broken != nil {
			t.Errorf("%s has links that lead nowhere: %v", path, broken)
		}

		inDocs := filepath.Dir(path) == filepath.Join(checkout, "docs")
		if inDocs && !strings.Contains(manual, "(docs/"+filepath.Base(path)+")") {
			t.Errorf("the README's table of pages lacks %s", path)
		}
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	f := newFolder(t)
	f.write("docs/b.md", "# What `verify` proves?\n## Size\n## Size\n```sh\n# comment\n```\n")
	f.write("a.md", "# Top\n[1](docs/b.md#what-verify-proves) [2](docs/b.md#size-1) [3](#top) `v[4](x)`\n"+
		`[5](docs/b.md#comment) [6](c.md) [7](#size) <img src="d.png"> [8](https://example.com)`)

	want := []string{"docs/b.md#comment", "c.md", "#size", "d.png"}
	if got := brokenLinks(markdownPages(f, f.dir), f.path("a.md")); !slices.Equal(got, want) {
		t.Errorf("found %v, want %v", got, want)
	}
}
