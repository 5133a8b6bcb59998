package inputfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// pack returns gzip data that holds the text so many times over.
func pack(text string, members int) string {
	var member bytes.Buffer
	writer := gzip.NewWriter(&member)
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return strings.Repeat(member.String(), members)
}

func saved(t *testing.T, content string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "f")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestGzipIsUnpackedWithinTheLimits(t *testing.T) {
	contents := map[string]string{
		"a\n1\n":                   pack("a\n1\n", 1),
		"damaged":                  pack("a\n1\n", 1)[:20],
		"a line is past the limit": pack(strings.Repeat("0", 1<<20), 100),
	}
	if !testing.Short() {
		contents["limit of 1024 MiB"] = pack(strings.Repeat("0", 1<<20)+"\n", 1100)
		contents["rows"] = pack(strings.Repeat("0\n", 1<<19), 100)
	}

	for want, content := range contents {
		file, err := Read(saved(t, content), true, sdk.Request{})
		if !strings.Contains(fmt.Sprint(string(file.Data), err), want) {
			t.Errorf("got %.20q and %v, want %q", file.Data, err, want)
		}
	}
}

func TestAFileIsHashedOnlyForARecordedRun(t *testing.T) {
	const ofABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" // FIPS 180's example
	for unrecorded, want := range map[bool]string{false: ofABC, true: ""} {
		file, err := Read(saved(t, "abc"), true, sdk.Request{Unrecorded: unrecorded})
		if err != nil || file.SHA256 != want {
			t.Errorf("unrecorded %v: got %q and %v, want %q", unrecorded, file.SHA256, err, want)
		}
	}
}

func TestAPathWrittenOnWindowsIsFound(t *testing.T) {
	path := strings.ReplaceAll(saved(t, "abc"), "/", `\`)
	if file, err := Read(path, true, sdk.Request{}); err != nil || string(file.Data) != "abc" {
		t.Errorf("got %q and %v", file.Data, err)
	}
}

func TestAFileThatCannotBeReadBlamesThePath(t *testing.T) {
	sparse := saved(t, "")
	if err := os.Truncate(sparse, 2*MaxBytes); err != nil {
		t.Fatal(err)
	}

	for path, says := range map[string]string{
		filepath.Join(t.TempDir(), "absent"): "relative paths start at",
		t.TempDir():                          "is a directory",
		sparse:                               "has 2048 MiB, past the limit",
	} {
		_, err := Read(path, true, sdk.Request{})
		if input, ok := errors.AsType[*sdk.InputError](err); !ok || input.Option != "path" {
			t.Errorf("%s: got %v, want an error about the path", path, err)
		} else if !strings.Contains(input.Message, says) {
			t.Errorf("got %q, want %q", input.Message, says)
		}
	}
}

func TestAStreamOfUnknownSizeIsReadWhole(t *testing.T) {
	text := strings.Repeat("0123456\n", Chunk/2)
	if data, err := readGuarded(strings.NewReader(text), 0, true); err != nil || string(data) != text {
		t.Errorf("got %d of %d bytes and %v", len(data), len(text), err)
	}
}
