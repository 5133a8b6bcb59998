// Package browse serves an audit trail as web pages. It only reads, and starts no plugin.
package browse

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"log/slog"
	"mime"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/site"
)

// patience is how long a request waits for a run that is writing.
const patience = 20 * time.Second

// Options say what is served, and to whom.
type Options struct {
	Path     string // of the trail
	Hosts    Hosts
	Holidays ledger.Holidays
	Log      *slog.Logger
}

// Server answers for one trail.
type Server struct {
	path    string
	hosts   Hosts
	log     *slog.Logger
	monitor *monitor
	policy  string
	now     func() time.Time

	smallForPage int64
}

// Open reads the trail's runs, so that no page has to, and verifies a small trail. The caller closes the server.
func Open(ctx context.Context, options Options) (*Server, error) {
	s := &Server{
		path:    options.Path,
		hosts:   options.Hosts,
		log:     options.Log,
		monitor: newMonitor(options.Path, options.Holidays),
		policy:  site.Policy(),
		now:     time.Now,

		smallForPage: smallForPage,
	}

	if _, err := s.monitor.catchUp(ctx); err != nil {
		s.Close()
		return nil, err
	}

	s.monitor.checkAtStart(ctx)
	return s, nil
}

// Close frees what the server holds.
func (s *Server) Close() { s.monitor.follower.Close() }

// Serve answers requests, and verifies the trail behind them, until the context ends. That is no error.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	const grace = time.Second // for the answers that are under way

	web := &http.Server{
		Handler:           s,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      patience + time.Minute,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}

	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	workers.Go(func() { s.monitor.watch(ctx) })
	workers.Go(func() {
		<-ctx.Done()
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
		defer cancel()

		_ = web.Shutdown(last) // whoever is still there is cut off next
		_ = web.Close()
	})

	err := web.Serve(listener)
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// request is one request, with the one state of the trail that answers it.
type request struct {
	server *Server
	query  url.Values
	known  state
	isCSV  bool
	chain  *chain // where the page is about it
}

// content is an answer in both forms. Only the one that was asked for need be complete.
type content struct {
	page *site.Page
	csv  func() [][]string
	name string // of the CSV's file
}

// The pages' paths, below the root. Each has its CSV at the same path with [csvSuffix].
const (
	overviewPath = "pipelines"
	runsPath     = "runs"
	runPath      = "run"
	historyPath  = "history"
	diffPath     = "diff"
	chainPath    = "chain"
	csvSuffix    = ".csv"
)

// ServeHTTP answers one request.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", s.policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Cache-Control", "no-store") // a kept page would repeat an old word on the chain

	// A foreign name learns nothing, not even the state of the chain.
	if !s.hosts.Allow(r.Host) {
		http.Error(w, foreignHost, http.StatusForbidden)
		return
	}
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "This server only reads: it answers GET and HEAD.", http.StatusMethodNotAllowed)
		return
	}
	if r.URL.Path == "/favicon.ico" {
		w.WriteHeader(http.StatusNoContent)
		return
	}

	ctx, cancel := context.WithTimeoutCause(r.Context(), patience, errBusy)
	defer cancel()

	asked := &request{server: s, isCSV: strings.HasSuffix(r.URL.Path, csvSuffix)}
	answer, err := asked.answer(ctx, r.URL)
	if err := asked.write(w, r.URL, answer, err); err != nil {
		s.log.Error("a page cannot be drawn", "path", r.URL.Path, "error", err)
		http.Error(w, "The page cannot be drawn: "+err.Error(), http.StatusInternalServerError)
	}
}

func (r *request) answer(ctx context.Context, address *url.URL) (*content, error) {
	r.server.monitor.checkIfSmall(ctx, r.server.smallForPage)

	var unread, err error
	r.known, unread = r.server.monitor.catchUp(ctx)

	r.query, err = url.ParseQuery(address.RawQuery)
	if err != nil {
		return nil, badRequest("The address is garbled (%v). It may have been cut short when it was sent.", err)
	}

	path := strings.TrimSuffix(strings.TrimPrefix(address.Path, "/"), csvSuffix)
	if path == chainPath {
		return r.chainPage()
	}
	if unread != nil {
		return nil, unread
	}

	switch path {
	case "", overviewPath:
		return r.overviewPage(), nil
	case runsPath:
		return r.runsPage()
	case runPath:
		return r.runPage(ctx)
	case historyPath:
		return r.historyPage()
	case diffPath:
		return r.diffPage(ctx)
	}
	return nil, notFound("There is no page at %s.", address.Path)
}

// write sends an answer, or else says why there is none. It has sent nothing if it fails.
func (r *request) write(w http.ResponseWriter, address *url.URL, answer *content, failure error) error {
	if moved, isMoved := errors.AsType[redirect](failure); isMoved {
		w.Header().Set("Location", string(moved))
		w.WriteHeader(http.StatusFound)
		return nil
	}

	root := "./" + strings.Repeat("../", max(0, strings.Count(address.EscapedPath(), "/")-1))
	status := http.StatusOK
	if failure != nil {
		found := problemOf(failure)
		status = found.status
		answer = &content{page: found.page(root)}
	}

	// The stamp is taken last, so that the verdict covers all that the page has read.
	state := chainOf(r.known, r.server.path)
	if r.isCSV && failure == nil {
		return writeCSV(w, answer, state.integrity)
	}

	page := answer.page
	page.Root = root
	page.Chain = state.banner()
	if r.chain != nil && failure == nil {
		page.Chain = r.chain.banner()
		page.Chain.Details = "" // the page has them
	}
	if failure == nil {
		page.CSV = csvOf(address)
	}

	html, err := page.HTML()
	if err == nil {
		send(w, status, "text/html; charset=utf-8", html)
	}
	return err
}

func csvOf(address *url.URL) string {
	path := strings.TrimPrefix(address.Path, "/")
	if path == "" {
		path = overviewPath
	}
	return addressOf(path+csvSuffix, address.Query())
}

func writeCSV(w http.ResponseWriter, answer *content, found integrity) error {
	var data bytes.Buffer
	if err := csv.NewWriter(&data).WriteAll(answer.csv()); err != nil {
		return err
	}

	// A CSV has no room for a banner.
	name := fileName(answer.name)
	if found == broken {
		name += "-BROKEN-CHAIN"
	}

	disposition := mime.FormatMediaType("attachment", map[string]string{"filename": name + csvSuffix})
	w.Header().Set("Content-Disposition", disposition)
	send(w, http.StatusOK, "text/csv; charset=utf-8", data.Bytes())
	return nil
}

func send(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // a reader may leave
}

func (r *request) today() sdk.Date { return sdk.DateOf(r.server.now()) }
