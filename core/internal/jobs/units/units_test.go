package units

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backfill"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backtest"
	"github.com/riskpipe/riskpipe/core/internal/jobs/study"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// nearby is a transport whose one worker is in this process. Units still travel as JSON.
type nearby struct {
	stored map[string][]byte
	sent   []Unit
}

func newNearby() *nearby { return &nearby{stored: map[string][]byte{}} }

func (n *nearby) Put(data []byte) (string, error) {
	hash := fmt.Sprintf("%x", sha256.Sum256(data))
	n.stored[hash] = data
	return hash, nil
}

func (n *nearby) Get(hash string) ([]byte, error) {
	if n.stored[hash] == nil {
		return nil, errors.New("nothing is stored there")
	}
	return n.stored[hash], nil
}

func (n *nearby) Drop(hash string) { delete(n.stored, hash) }

func (n *nearby) Spread(ctx context.Context, units []Unit, yield Yield) error {
	worker := &Worker{Engine: testrig.Engine}
	for k, unit := range units {
		var received Unit
		if err := json.Unmarshal([]byte(asJSON(unit)), &received); err != nil {
			return err
		}
		n.sent = append(n.sent, unit)

		parts, failure := worker.Work(ctx, n, received)
		if err := yield(k, bytes.Join(parts, nil), failure); err != nil {
			return err
		}
	}
	return nil
}

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func firm(players int) string {
	return fmt.Sprintf("sources: [{plugin: random-firm, with: {players: %d, scenarios: 5}}]", players) +
		"\nmeasures: [{plugin: max-loss}]\nallocators: [{plugin: shapley}]"
}

func TestAClusterGivesWhatOneMachineDoes(t *testing.T) {
	run := func(job engine.Job) (any, error) {
		result, err := testrig.Engine.Run(t.Context(), job)
		if err == nil {
			result.RunID = ""
		}
		return result, err
	}
	trials := func(job engine.Job) (any, error) { return study.Run(t.Context(), testrig.Engine, job, 21, nil) }

	for name, c := range map[string]struct {
		do             func(engine.Job) (any, error)
		players, units int
	}{
		"a small table":   {run, 3, 1},
		"a reduced table": {run, 13, 1},
		"two shards":      {run, 21, 2},
		"a study":         {trials, 3, 2},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && c.players > 20 {
				t.Skip("millions of coalitions")
			}
			job := testrig.Job(t, firm(c.players))
			want, err := c.do(job)
			testrig.Must(t, err)

			transport := newNearby()
			job.Cluster = NewCluster(transport)
			got, err := c.do(job)
			testrig.Must(t, err)

			if asJSON(got) != asJSON(want) || len(transport.sent) != c.units {
				t.Errorf("%d units give\n%s\nand one machine\n%s", len(transport.sent), asJSON(got), asJSON(want))
			}
		})
	}
}

func TestEachDeskIsAUnit(t *testing.T) {
	// The desks of 3, 4 and 2 players, and the firm itself for the last player.
	job := testrig.Job(t,
		testrig.Source("losses", "a,b,c,d,e,f,g,h,i,j", "1,-2,3.1,0,5,-1,2,0.7,-4,1", "-3,1,0.3,2,-1,4,0,1,2.2,-2"),
		"groups: {markets: [rates, fx], rates: [a, b, c], fx: [d, e, f, g], banking: [h, i]}",
		"measures: [{plugin: max-loss}]", "allocators: [{plugin: owen}]", "diagnostics: 'off'")
	want, err := testrig.Engine.Run(t.Context(), job)
	testrig.Must(t, err)

	transport := newNearby()
	job.Cluster = NewCluster(transport)
	got, err := testrig.Engine.Run(t.Context(), job)
	testrig.Must(t, err)

	got.RunID = want.RunID
	if asJSON(got) != asJSON(want) || len(transport.sent) != 4 {
		t.Errorf("%d units give\n%s\nand one machine\n%s", len(transport.sent), asJSON(got), asJSON(want))
	}
}

func TestABackfillLeavesNoBookInTheStore(t *testing.T) {
	transport := newNearby()
	job := testrig.Job(t, testrig.Source("losses", "date,a", "2024-01-02,1", "2024-01-03,2"),
		"measures: [{plugin: max-loss}]", "limits: [{measure: max-loss, max: 1.5}]")
	job.Cluster = NewCluster(transport)

	span := book.Span{From: "2024-01-02", To: "2024-01-03"}
	dates, err := backfill.Run(t.Context(), testrig.Engine, job, span, backfill.RerunNone)
	testrig.Must(t, err)
	if dates[0].Status != backfill.Finished || dates[0].Breaches != 0 || dates[1].Breaches != 1 {
		t.Errorf("got %+v", dates)
	}

	for _, unit := range transport.sent {
		if unit.Date.Book != nil || transport.stored[unit.Book] != nil {
			t.Errorf("the book of %s is in its unit, or still stored", unit.Date.AsOf)
		}
	}
}

func TestAWorkerRefusesWhatItCannotMatch(t *testing.T) {
	transport := newNearby()
	plan, assembly, err := testrig.Engine.Assemble(t.Context(), testrig.Job(t, firm(2)), nil)
	testrig.Must(t, err)
	sound, err := NewCluster(transport).unitOn(plan, assembly.Book)
	testrig.Must(t, err)

	house := []sdk.Program{{Kind: "measure", Name: "house"}}
	otherBuild := []sdk.Program{{Kind: "measure", Name: "es", SHA256: "0123"}}

	for want, change := range map[string]func(*recipe, *Unit){
		"an unknown kind":            func(*recipe, *Unit) {},
		"nothing is stored":          func(_ *recipe, unit *Unit) { unit.Book = "lost" },
		"install the same binary":    func(r *recipe, _ *Unit) { r.Runner.Version = "0" },
		`"house"`:                    func(r *recipe, _ *Unit) { r.Plugins = house },
		"the submitter's 0123":       func(r *recipe, _ *Unit) { r.Plugins = otherBuild },
		"variable NEVER_SET is":      func(r *recipe, _ *Unit) { r.Variables = map[string]string{"NEVER_SET": "x"} },
		`lacks the option "players"`: func(r *recipe, _ *Unit) { r.FirstBook = "0123" },
	} {
		var r recipe
		testrig.Must(t, json.Unmarshal(transport.stored[sound.Recipe], &r))
		unit := sound
		change(&r, &unit)
		unit.Recipe, _ = transport.Put([]byte(asJSON(r)))

		_, err := (&Worker{Engine: testrig.Engine}).Work(t.Context(), transport, unit)
		testrig.FailsWith(t, err, want)
		if !errors.Is(err, ErrRefused) {
			t.Errorf("%v is no refusal", err)
		}
	}
}

func TestAVariableHasOneValueOnAWorker(t *testing.T) {
	byName, err := digests("p.yaml", []string{"A=hunter2", "A=hunter2", "B=x=y"})
	if err != nil || len(byName) != 2 || bytes.Contains([]byte(asJSON(byName)), []byte("hunter2")) {
		t.Errorf("got %v and the error %v", byName, err)
	}

	_, err = digests("p.yaml", []string{"A=1", "A=2"})
	testrig.FailsWith(t, err, "p.yaml gives its steps two values of A")
}

func TestShardsTileTheTable(t *testing.T) {
	for bits := range 17 {
		shards := cutShards(engine.Shard{Measure: "m", Count: 1 << bits})

		covered := 0
		for _, shard := range shards {
			if shard.First != covered || shard.Measure != "m" {
				t.Fatalf("%+v follows %d blocks", shard, covered)
			}
			covered += shard.Count
		}

		if covered != 1<<bits || len(shards) != min(512, 1<<bits) {
			t.Errorf("%d shards cover %d of %d blocks", len(shards), covered, 1<<bits)
		}
	}
}

func TestManyTablesShareTheShards(t *testing.T) {
	tables := []engine.Shard{{Measure: "a", Count: 1024}, {Measure: "b", Count: 1}, {Measure: "c", Count: 512}}

	shards := cutShards(tables...)
	covered := map[string]int{}
	for _, shard := range shards {
		if shard.First != covered[shard.Measure] {
			t.Fatalf("%+v follows %d blocks", shard, covered[shard.Measure])
		}
		covered[shard.Measure] += shard.Count
	}

	// A shard is 3 blocks, and a table's last may be fewer.
	if want := map[string]int{"a": 1024, "b": 1, "c": 512}; !maps.Equal(covered, want) || len(shards) != 342+1+171 {
		t.Errorf("%d shards cover %v", len(shards), covered)
	}
}

// An answer is filed under the hash of its unit's JSON.
func TestTheJSONOfUnits(t *testing.T) {
	for want, unit := range map[string]Unit{
		`{"recipe":"r","trials":{"Cell":1,"First":2,"Count":3}}`: {
			Recipe: "r", Trials: &study.Block{Cell: 1, First: 2, Count: 3}},
		`{"recipe":"r","book":"b","shard":{"Measure":"m","First":2,"Count":1}}`: {
			Recipe: "r", Book: "b", Shard: &engine.Shard{Measure: "m", First: 2, Count: 1}},
	} {
		if got := asJSON(unit); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnOutcomeComesBackToTheBit(t *testing.T) {
	newlines := math.Float64frombits(0x0a0a0a0a0a0a0a0a)
	sent := outcome{
		Terms:   [][][]float64{{{0.1, 1e-300}}},
		Details: json.RawMessage(`{"a":"<b>"}`),
		costs:   []float64{newlines, 1.0 / 3},
	}
	parts, err := sent.encode()
	testrig.Must(t, err)

	for _, buffer := range [][]float64{nil, {7, 7}, {7, 7, 7}} {
		got, err := decodeOutcome(bytes.Join(parts, nil), buffer)
		if err != nil || !reflect.DeepEqual(got, sent) {
			t.Errorf("got %+v and the error %v", got, err)
		}
	}

	_, err = decodeOutcome([]byte("{"), nil)
	testrig.FailsWith(t, err, "reading a worker's result")
}

func TestABacktestOnAClusterGivesWhatOneMachineDoes(t *testing.T) {
	rows := []string{"date,a,b,c"}
	for day := 1; day <= 28; day++ {
		rows = append(rows, fmt.Sprintf("2024-01-%02d,%d,%d,%d", day, day*day%17-8, day*day*day%13-6, day*7%11-5))
	}
	job := testrig.Job(t, testrig.Source("pnl", rows...), "groups: {ab: [a, b]}",
		"scenarios: {window: 10, volatility_decay: 0.9}", "allocators: [{plugin: shapley}]",
		"measures: [{plugin: es, with: {confidence: 0.7}, scenarios: {from: '2024-01-09', to: '2024-01-12'}},",
		"  {plugin: var, with: {confidence: 0.6}}]")
	request := backtest.Request{Span: book.Span{From: "2024-01-13", To: "2024-01-18"}}

	want, err := backtest.Run(t.Context(), testrig.Engine, job, request)
	testrig.Must(t, err)

	transport := newNearby()
	job.Cluster = NewCluster(transport)
	got, err := backtest.Run(t.Context(), testrig.Engine, job, request)
	testrig.Must(t, err)

	if asJSON(got) != asJSON(want) || len(transport.sent) != 6 || got.Allocations[1].Days == 0 {
		t.Errorf("%d units give\n%s\nand one machine\n%s", len(transport.sent), asJSON(got), asJSON(want))
	}
	if _, err := transport.Get(transport.sent[0].Book); err == nil {
		t.Error("a book was left in the store")
	}
}
