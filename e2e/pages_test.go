package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// codeBlock is a fenced block of a Markdown page. A word after its language names a file.
type codeBlock struct{ language, file, text string }

var fence = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```$")

func blocksOf(f *folder, page string) []codeBlock {
	f.Helper()
	text, err := os.ReadFile(filepath.Join(checkout, page))
	f.must(err)

	var blocks []codeBlock
	for _, parts := range fence.FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, codeBlock{language: parts[1], file: parts[2], text: parts[3]})
	}
	return blocks
}

// codeBlocks returns a page's fenced blocks in one language, of which it must have some.
func codeBlocks(f *folder, page, language string) []string {
	f.Helper()
	var texts []string
	for _, block := range blocksOf(f, page) {
		if block.language == language {
			texts = append(texts, block.text)
		}
	}

	if len(texts) == 0 {
		f.Fatalf("%s has no block of %s", page, language)
	}
	return texts
}

// follow does what a reader of the page does: it saves and edits the files that blocks name, and types the commands
// of the console blocks.
func (f *folder) follow(page string) {
	f.Helper()
	typed := 0
	for _, block := range blocksOf(f, page) {
		switch {
		case block.language == "console":
			for _, shown := range commandsIn(f, block.text) {
				f.typeIn(shown)
				typed++
			}
		case block.language == "diff":
			f.patch(block.file, block.text)
		case block.file != "":
			f.write(block.file, block.text)
		}
	}

	if typed == 0 {
		f.Fatalf("%s has no commands", page)
	}
}

// patch applies one hunk of a diff, which must fit in exactly one place.
func (f *folder) patch(file, hunk string) {
	f.Helper()
	before, after := "\n", "\n"
	for line := range strings.Lines(hunk) {
		if line[0] != '+' {
			before += line[1:]
		}
		if line[0] != '-' {
			after += line[1:]
		}
	}

	text := f.read(file)
	if places := strings.Count(text, before); places != 1 {
		f.Fatalf("this fits %s in %d places:\n%s", file, places, hunk)
	}
	f.write(file, strings.Replace(text, before, after, 1))
}

// shownCommand is a command with what a page says of it.
type shownCommand struct {
	line, output string
	code         int
}

// commandsIn reads a console block. A command ends with 0, unless "echo $?" after it shows another code.
func commandsIn(f *folder, console string) []shownCommand {
	f.Helper()
	var commands []shownCommand
	for _, entry := range regexp.MustCompile(`(?m)^\$ `).Split(console, -1)[1:] {
		line, output, _ := strings.Cut(entry, "\n")
		if line != "echo $?" {
			commands = append(commands, shownCommand{line: line, output: output})
			continue
		}

		code, err := strconv.Atoi(strings.TrimSpace(output))
		f.must(err)
		commands[len(commands)-1].code = code
	}
	return commands
}

func (f *folder) typeIn(shown shownCommand) {
	f.Helper()
	shell := exec.Command("sh", "-c", shown.line)
	shell.Dir = f.dir
	shell.Env = append(os.Environ(), f.env...)
	shell.Env = append(shell.Env, "PATH="+binDir+string(os.PathListSeparator)+os.Getenv("PATH"), "COLUMNS=", "LINES=")
	output, _ := shell.CombinedOutput() // the exit code tells

	if shell.ProcessState.ExitCode() != shown.code {
		f.Fatalf("%s: %s, but the page has exit code %d\n%s", shown.line, shell.ProcessState, shown.code, output)
	}
	if !abridges(shown.output, string(output)) {
		f.Errorf("%s prints:\n%s\nbut the page has:\n%s", shown.line, output, shown.output)
	}
}

// abridges says whether shown is all of the output, where "…" stands for whole lines if it is alone on its own, and
// otherwise for a part of one.
func abridges(shown, output string) bool {
	pattern := ""
	for line := range strings.Lines(shown) {
		if line == "…\n" {
			pattern += `(?:.*\n)*`
		} else {
			pattern += strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*")
		}
	}
	return regexp.MustCompile(`\A` + pattern + `\z`).MatchString(output)
}

func TestAPageMayLeaveOutOnlyWhatItMarks(t *testing.T) {
	const output = "Total 1.5\nWarnings\nRun 3fa2\n"
	for shown, want := range map[string]bool{
		output:                     true,
		"Total 1.5\n…\nRun …\n":    true,
		"…\nWarnings\n…\n":         true,
		"":                         false,
		"Total 1.5\nRun …\n":       false,
		"Total 1.\n…\n":            false,
		"Total …\n":                false,
		"Warnings\n…\n":            false,
		"…\nRun …\n…\nTotal 1.5\n": false,
	} {
		if abridges(shown, output) != want {
			t.Errorf("abridges(%q) is not %v", shown, want)
		}
	}
}

// copyExamples copies pipelines/ into the folder, without what runs in the checkout have written there.
func (f *folder) copyExamples(target string) {
	f.Helper()
	f.must(os.CopyFS(f.path(target), os.DirFS(filepath.Join(checkout, "pipelines"))))
	f.must(os.RemoveAll(filepath.Join(f.path(target), "out")))
}

// newClone returns a folder with what the pages use of a built checkout.
func newClone(t *testing.T) *folder {
	t.Helper()
	f := newFolder(t)
	f.copyExamples("pipelines")
	f.must(os.Symlink(binDir, f.path("bin")))
	f.must(os.Symlink(filepath.Join(checkout, "Makefile"), f.path("Makefile")))
	return f
}

func TestTheReadme(t *testing.T) {
	t.Parallel()
	f := newClone(t)

	f.contains(codeBlocks(f, "README.md", "sh")[0], "make demo ")
	table := codeBlocks(f, "README.md", "text")[0]
	f.typeIn(shownCommand{line: "make demo GOBUILD=true", output: "…\n" + table + "…\n"}) // it is built already
	f.typeIn(shownCommand{line: "ls pipelines/out", output: "audit.db\ncapital-2024-06-28.csv\nreport.html\n"})

	f.follow("README.md")
}

func TestThePageOfStudies(t *testing.T) {
	t.Parallel()
	newClone(t).follow("docs/studies.md")
}
