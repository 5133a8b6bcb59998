package yahoo

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/atomicfile"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// cache is one symbol's folder of whole replies. They are never merged, because each
// dividend or split changes every earlier adjusted close.
type cache struct{ symbol, dir string }

// snapshot is what a cached file's name says.
type snapshot struct {
	fetched    time.Time
	from, last sdk.Date
	extension  string
}

const (
	allHistory = "0001-01-01"

	replyFile   = ".json"
	unknownFile = ".unknown" // is empty, and says that the service had no prices for those dates
)

func (s snapshot) name() string {
	return fmt.Sprintf("%d_%s_%s%s", s.fetched.Unix(), cmp.Or(s.from, allHistory), s.last, s.extension)
}

// Files declares the cached replies, which are the inputs of a past date.
func (o options) Files() []sdk.File {
	if o.Cache == "" {
		return nil
	}
	return []sdk.File{{Use: sdk.Reads, Path: o.Cache, Option: "cache", Patterns: []string{"*-*/*_*_*" + replyFile}}}
}

func (o options) cacheOf(symbol string) cache {
	if o.Cache == "" {
		return cache{}
	}
	// The hash tells apart symbols that differ only in case, which some file systems do not.
	return cache{symbol, filepath.Join(o.Cache, url.QueryEscape(symbol)+"-"+inputfile.Hash([]byte(symbol))[:8])}
}

func (c cache) store(s snapshot, body []byte) error {
	if c.dir == "" {
		return nil
	}
	return atomicfile.Write(filepath.Join(c.dir, s.name()), body)
}

// snapshots lists the files of one kind that start early enough, oldest first. A request
// without an end is for the newest prices, which no file is known to have.
func (c cache) snapshots(request sdk.Request, extension string) []snapshot {
	if c.dir == "" || request.To == "" {
		return nil
	}

	var found []snapshot
	entries, _ := os.ReadDir(c.dir) // a missing folder is an empty one
	for _, entry := range entries {
		stem, ofKind := strings.CutSuffix(entry.Name(), extension)
		fields := strings.Split(stem, "_")
		fetched, err := strconv.ParseInt(fields[0], 10, 64)
		if !ofKind || err != nil || len(fields) != 3 {
			continue
		}

		s := snapshot{time.Unix(fetched, 0), sdk.Date(fields[1]), sdk.Date(fields[2]), extension}
		if s.from <= cmp.Or(request.From, allHistory) {
			found = append(found, s)
		}
	}
	return found
}

// read returns nil for a file that is damaged, or has no prices for the request.
func (c cache) read(ctx context.Context, s snapshot, request sdk.Request) *history {
	stored := &backend{fetch: func(context.Context, string) ([]byte, error) {
		return os.ReadFile(filepath.Join(c.dir, s.name()))
	}}
	h, _ := readHistory(ctx, stored, c.symbol, request, s.fetched)
	return h
}

// covering returns the oldest reply with a final bar on or after the request's end, so that
// a rerun gets what the first run got.
func (c cache) covering(ctx context.Context, request sdk.Request) *history {
	for _, s := range c.snapshots(request, replyFile) {
		if s.last < request.To {
			continue
		}
		// The name alone is not trusted to say what was final.
		if h := c.read(ctx, s, request); h != nil && h.last >= request.To {
			return h
		}
	}
	return nil
}

// later returns the oldest reply from after the request's end, if possible one from after that
// day's session. It has no bar for the day if that was a holiday, or if the service was late.
func (c cache) later(ctx context.Context, request sdk.Request) *history {
	var stillTrading *history
	for _, s := range c.snapshots(request, replyFile) {
		if sdk.DateOf(s.fetched.UTC()) <= request.To {
			continue
		}

		h := c.read(ctx, s, request)
		if h != nil && h.open == "" {
			return h
		}
		stillTrading = cmp.Or(stillTrading, h)
	}
	return stillTrading
}

// unknown reports whether the service has said that it has no prices for the request.
func (c cache) unknown(request sdk.Request) bool {
	return slices.ContainsFunc(c.snapshots(request, unknownFile), func(s snapshot) bool { return s.last >= request.To })
}
