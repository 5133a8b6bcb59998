//go:build unix

package e2e

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

func succeed(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// trailServer is a running "audit serve", which ends with the test.
type trailServer struct {
	testing.TB
	command *exec.Cmd
	root    string
	stderr  bytes.Buffer
}

func serveArgs(db string, flags ...string) []string {
	return append([]string{"audit", "serve", "--db", db, "--listen", "127.0.0.1:0"}, flags...)
}

func startServer(tb testing.TB, command *exec.Cmd) *trailServer {
	tb.Helper()
	s := &trailServer{TB: tb, command: command}
	command.Stderr = &s.stderr
	stdout, err := command.StdoutPipe()
	succeed(tb, err)
	succeed(tb, command.Start())
	tb.Cleanup(func() {
		_ = command.Process.Kill() // it may have ended
		_ = command.Wait()
	})

	line, _ := bufio.NewReader(stdout).ReadString('\n')
	s.root = strings.TrimSpace(line)
	if !regexp.MustCompile(`^http://127\.0\.0\.1:[1-9]\d*/$`).MatchString(s.root) {
		tb.Fatalf("the server printed %q\n%s", line, &s.stderr)
	}
	return s
}

func (s *trailServer) stop(signal os.Signal) {
	s.Helper()
	succeed(s, s.command.Process.Signal(signal))
	if err := s.command.Wait(); err != nil || strings.Contains(s.stderr.String(), "login") {
		s.Errorf("after %v: %v\n%s", signal, err, &s.stderr)
	}
}

// reply is a response that has been read.
type reply struct {
	status int
	header http.Header
	body   string
}

func (s *trailServer) ask(method, address, host string) reply {
	s.Helper()
	request, err := http.NewRequest(method, s.root+address, nil)
	succeed(s, err)
	request.Host = host

	response, err := http.DefaultClient.Do(request)
	succeed(s, err)
	defer response.Body.Close()

	body, err := io.ReadAll(response.Body)
	succeed(s, err)
	return reply{response.StatusCode, response.Header, string(body)}
}

func (s *trailServer) get(address string) string {
	s.Helper()
	answer := s.ask(http.MethodGet, address, "")
	if answer.status != http.StatusOK {
		_, page, _ := strings.Cut(answer.body, "</style>")
		s.Fatalf("%s: status %d\n%s", address, answer.status, page)
	}
	return answer.body
}

// columns returns some of a CSV's, as [query] does.
func (s *trailServer) columns(address string, names ...string) string {
	s.Helper()
	lines, err := csv.NewReader(strings.NewReader(s.get(address))).ReadAll()
	succeed(s, err)

	var rows []string
	for _, line := range lines[1:] {
		var cells []string
		for _, name := range names {
			cells = append(cells, line[slices.Index(lines[0], name)])
		}
		rows = append(rows, strings.Join(cells, "|"))
	}
	return strings.Join(rows, "\n")
}

// awaitChain waits for a state and a number of records checked, as in "intact|2".
func (s *trailServer) awaitChain(want string) {
	s.Helper()
	deadline := time.Now().Add(time.Minute)
	for !strings.HasPrefix(s.columns("chain.csv", "state", "records_checked"), want) {
		if time.Now().After(deadline) {
			s.Fatalf("the chain is never %s:\n%s", want, s.get("chain.csv"))
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// crawl follows every link from the first page, and returns what each address gave.
func (s *trailServer) crawl() map[string]string {
	s.Helper()
	link := regexp.MustCompile(`href="([^"#][^"]*)"`)

	bodies := map[string]string{"": s.get("")}
	for queue := []string{""}; len(queue) > 0; queue = queue[1:] {
		for _, match := range link.FindAllStringSubmatch(bodies[queue[0]], -1) {
			address := strings.TrimPrefix(html.UnescapeString(match[1]), "./")
			if _, isSeen := bodies[address]; !isSeen {
				bodies[address] = s.get(address)
				queue = append(queue, address)
			}
		}
	}
	return bodies
}

const (
	awkwardPipeline = "../a/b %2F#?&<i>"
	awkwardPlayer   = "=1+1 \u202e../%<script>#"
)

// marchTrail records a week: the 4th twice, a breach on the 5th, nothing on the 6th, and a failure on the 8th.
func marchTrail(f *folder) {
	f.write("p.yaml", strings.Join([]string{
		"version: 1",
		"name: " + strconv.Quote(awkwardPipeline),
		"sources: [{plugin: csv, with: {kind: pnl, path: pnl.csv}}]",
		"groups: {markets: [rates, fx]}",
		"limits: [{measure: es, player: markets, max: 9}]",
		esMeasure, shapleyRule, trailSink,
	}, "\n"))

	for _, run := range []struct {
		date, loss string
		code       int
	}{{"04", "1", 0}, {"04", "2", 0}, {"05", "40", 4}, {"07", "4", 0}, {"08", "oops", 2}} {
		f.write("pnl.csv", "rates,fx,"+awkwardPlayer+"\n1,2,1\n-"+run.loss+",-1,-2\n2,-2,1\n-1,-4,-3\n")
		f.exits(run.code, "run", "p.yaml", "--as-of", "2024-03-"+run.date)
	}
}

func TestServingAWeek(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	marchTrail(f)
	trail := f.read("audit.db")

	s := startServer(t, f.command(serveArgs("audit.db")...))
	f.contains(s.get(""), "Chain intact") // at once
	pipeline := "?pipeline=" + url.QueryEscape(awkwardPipeline)

	want := "2024-03-08|failed\n2024-03-07|finished\n2024-03-06|missing\n2024-03-05|breached\n" +
		"2024-03-04|finished\n2024-03-04|superseded"
	if got := s.columns("runs.csv"+pipeline+"&from=2024-03-01&to=2024-03-31", "as_of", "outcome"); got != want {
		t.Errorf("March is\n%s", got)
	}

	// The history agrees with the SQL views, which are kept apart from the JSON that it is read from.
	history := s.columns("history.csv"+pipeline+"&of=group:markets", "as_of", "value", "limit", "breached")
	f.sqlIs(`SELECT as_of, capital, 9, iif(capital > 9, 'true', 'false') FROM current_group_capital`,
		strings.Replace(history, "2024-03-06|||\n", "", 1))

	var all strings.Builder
	for address, body := range s.crawl() {
		all.WriteString(body[strings.Index(body, "</style>")+1:])
		if strings.Contains(address, ".csv") {
			if regexp.MustCompile(`(?m)(^|,)"?=`).MatchString(body) {
				t.Errorf("%s has a formula:\n%s", address, body)
			}
		} else if regexp.MustCompile("\u202e|<script|<i>").MatchString(body) {
			t.Errorf("a name is not text in %s", address)
		}
	}
	f.contains(all.String(), "Limits breached", "The run failed", "oops", "The later run", "Data changed",
		"incentive check is left out", "A date is missing if", "'"+awkwardPlayer,
		`<h1>=1&#43;1 \u202e../%&lt;script&gt;#`)

	s.stop(syscall.SIGTERM)
	if f.read("audit.db") != trail {
		t.Error("serving has changed the trail")
	}

	f.write("holidays.txt", "# ours\r\n2024-03-06 # a holiday\r\n")
	s = startServer(t, f.command(serveArgs("audit.db", "--holidays", "holidays.txt")...))
	if got := s.columns("runs.csv"+pipeline+"&show=missing", "as_of"); got != "" {
		t.Errorf("the holiday %s is missing", got)
	}
	s.stop(syscall.SIGINT)
}

func TestTheServerOnlyReadsAndKnowsItsNames(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.pipeline(smallBook, esMeasure, shapleyRule, trailSink)
	f.run()
	s := startServer(t, f.command(serveArgs("audit.db", "--allow-host", "risk.example.com")...))

	for _, c := range []struct {
		method, host string
		status       int
	}{
		{"GET", "localhost:1", 200}, {"GET", "risk.example.com", 200}, {"GET", "other.example.com", 403},
		{"GET", "192.0.2.1", 403}, {"HEAD", "", 200}, {"POST", "", 405}, {"DELETE", "", 405},
	} {
		answer := s.ask(c.method, "", c.host)
		f.contains(answer.header.Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'")

		showsTrail := strings.Contains(answer.body, "pipeline=test")
		if answer.status != c.status || showsTrail != (c.status == 200 && c.method == "GET") {
			t.Errorf("%s as %q: status %d", c.method, c.host, answer.status)
		}
	}

	f.write("empty.db", "")
	f.write("holidays.txt", "2024-03-06\n6 March\n")
	_, err := query(f.path("orders.db"), "CREATE TABLE orders (id)")
	f.must(err)

	const serve = "audit serve --listen 127.0.0.1:0 --db "
	taken := strings.Trim(strings.TrimPrefix(s.root, "http:"), "/")

	f.fails(1, serve+"audit.db --listen "+taken, "already in use", "port 0")
	f.fails(2, serve+"audit.db --listen 8470", "HOST:PORT")
	f.fails(2, serve+"audit.db --listen 127.0.0.1:65536", "0 to 65535")
	f.fails(2, serve+"audit.db --allow-host https://risk.example.com", "no host name")
	f.fails(2, serve+"audit.db --holidays holidays.txt", "holidays.txt, line 2")

	f.fails(2, serve+"none.db", "none.db", "no such file")
	f.fails(2, serve+"p.yaml", "not a database")
	f.fails(2, serve+"empty.db", "holds no audit trail")
	f.fails(2, serve+"orders.db", "something else")
	f.fails(2, "audit serve", "give --db")
}

func TestServingAReleasedTrailThroughItsUpgrade(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	released, err := os.ReadFile("testdata/trails/version-1.db")
	f.must(err)
	f.write("trails/audit.db", string(released))
	f.must(os.Chmod(f.path("trails/audit.db"), 0o444))
	f.must(os.Chmod(f.path("trails"), 0o555))

	s := startServer(t, f.readersCommand(serveArgs("trails/audit.db")...))
	s.awaitChain("intact")
	before := s.columns("run.csv?id=947b", "name", "value")
	if pages := s.crawl(); len(pages) < 50 {
		t.Errorf("only %d pages are linked", len(pages))
	}

	f.must(os.Chmod(f.path("trails"), 0o755))
	f.must(os.Chmod(f.path("trails/audit.db"), 0o644))
	if files, _ := os.ReadDir(f.path("trails")); len(files) != 1 || f.read("trails/audit.db") != string(released) {
		t.Errorf("serving has changed the folder: %v", files)
	}

	f.pipeline(smallBook, esMeasure, shapleyRule, "sinks: [{plugin: sqlite, with: {path: trails/audit.db}}]")
	id := f.run().RunID
	f.contains(s.get("run?id="+id), "The firm needs")
	s.awaitChain("intact")
	if after := s.columns("run.csv?id=947b", "name", "value"); after != before {
		t.Errorf("the upgrade has changed a run from\n%s\nto\n%s", before, after)
	}
}

func TestServingBesideWritersAndAForger(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.pipeline(smallBook, esMeasure, shapleyRule, trailSink)
	f.run("--as-of", "2024-03-01")
	early := f.read("audit.db")
	s := startServer(t, f.command(serveArgs("audit.db")...))

	var writers sync.WaitGroup
	for day := 2; day <= 7; day++ {
		writers.Go(func() {
			said, err := f.command("run", "p.yaml", "--as-of", fmt.Sprint("2024-03-0", day)).CombinedOutput()
			if err != nil {
				t.Errorf("%v\n%s", err, said)
			}
		})
	}

	written := make(chan struct{})
	go func() {
		writers.Wait()
		close(written)
	}()
	for isWriting := true; isWriting; {
		select {
		case <-written:
			isWriting = false
		case <-time.After(5 * time.Millisecond):
		}
		if page := s.get("run?id=latest"); strings.Contains(page, "The chain is broken") {
			t.Errorf("a writer breaks the chain:\n%s", s.get("chain.csv"))
		}
	}

	if got := s.columns("runs.csv?pipeline=test", "outcome"); got != "finished"+strings.Repeat("\nfinished", 6) {
		t.Errorf("the runs are\n%s", got)
	}
	s.awaitChain("intact|14")

	// An older copy is a sound chain by itself.
	f.write("early.db", early)
	f.must(os.Rename(f.path("early.db"), f.path("audit.db")))
	s.awaitChain("broken|2")
	f.contains(s.get(""), "The chain is broken", "cut short or rewritten")
}
