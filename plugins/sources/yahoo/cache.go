package yahoo

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/atomicfile"
	"github.com/riskpipe/riskpipe/internal/tables"
)

// cache is one symbol's folder of whole replies. They are never merged, because each
// dividend or split changes every earlier adjusted close.
type cache struct{ symbol, dir string }

// snapshot is what a cached reply's file name says.
type snapshot struct {
	fetched    time.Time
	from, last sdk.Date
}

const allHistory = "0001-01-01"

func (o options) cacheOf(symbol string) cache {
	if o.Cache == "" {
		return cache{}
	}
	// The hash tells apart symbols that differ only in case, which some file systems do not.
	return cache{symbol, filepath.Join(o.Cache, url.QueryEscape(symbol)+"-"+tables.Hash([]byte(symbol))[:8])}
}

func (c cache) store(s snapshot, body []byte) error {
	if c.dir == "" {
		return nil
	}
	return atomicfile.Write(filepath.Join(c.dir, fmt.Sprintf("%d_%s_%s.json", s.fetched.Unix(), cmp.Or(s.from, allHistory), s.last)), body)
}

// find reads the oldest reply that starts early enough and that covers accepts, so a rerun
// gets what the first run got. It returns nil if there is none that can be read.
func (c cache) find(ctx context.Context, request sdk.Request, covers func(snapshot) bool) *history {
	if c.dir == "" || request.To == "" {
		return nil
	}
	entries, _ := os.ReadDir(c.dir) // a missing folder is an empty one
	for _, entry := range entries {
		fields := strings.Split(strings.TrimSuffix(entry.Name(), ".json"), "_")
		fetched, err := strconv.ParseInt(fields[0], 10, 64)
		if err != nil || len(fields) != 3 {
			continue
		}
		s := snapshot{time.Unix(fetched, 0), sdk.Date(fields[1]), sdk.Date(fields[2])}
		if s.from > cmp.Or(request.From, allHistory) || !covers(s) {
			continue
		}
		stored := &backend{fetch: func(context.Context, string) ([]byte, error) { return os.ReadFile(filepath.Join(c.dir, entry.Name())) }}
		if h, err := readHistory(ctx, stored, c.symbol, request, s.fetched); err == nil {
			return h
		}
	}
	return nil
}
