//go:build cluster

package e2e

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
)

// cluster is a real Temporal server on loopback, and a folder whose commands use it.
type cluster struct {
	*folder
	temporal client.Client
}

// process is a command of pipeline-cluster that runs in the background.
type process struct {
	*exec.Cmd
	out, errs bytes.Buffer
}

func newCluster(t *testing.T) *cluster {
	c := &cluster{folder: newFolder(t)}
	server := exec.Command(filepath.Join(checkout, ".cache", "devserver"))
	server.Env = append(os.Environ(), "TEMPORAL_VERSION_CHECK_DISABLED=1")
	stdin, _ := server.StdinPipe() // the server ends with it, even if the test is killed
	stdout, _ := server.StdoutPipe()
	c.must(server.Start())
	t.Cleanup(func() {
		stdin.Close()
		_ = server.Process.Kill()
		_ = server.Wait()
	})

	var address, namespace string
	_, err := fmt.Fscanln(stdout, &address, &namespace)
	c.must(err)
	c.env = append(c.env, "TEMPORAL_ADDRESS="+address, "TEMPORAL_NAMESPACE="+namespace,
		"PIPELINE_SHARED_DIR="+c.path("shared"))

	c.temporal, err = client.Dial(client.Options{HostPort: address, Namespace: namespace})
	c.must(err)
	t.Cleanup(c.temporal.Close)
	return c
}

func (c *cluster) prepare(args string) *process {
	p := &process{Cmd: exec.Command(filepath.Join(checkout, "bin", "pipeline-cluster"), strings.Fields(args)...)}
	p.Dir = c.dir
	p.Env = append(os.Environ(), c.env...)
	p.Stdout = &p.out

	c.Cleanup(func() {
		_ = p.Process.Kill()
		_ = p.Wait()
	})
	return p
}

func (c *cluster) start(args string) *process {
	p := c.prepare(args)
	p.Stderr = &p.errs
	c.must(p.Start())
	return p
}

func (c *cluster) startWorker(flags string) *process {
	p := c.prepare("worker " + flags)
	stderr, _ := p.StderrPipe()
	c.must(p.Start())

	lines := bufio.NewScanner(stderr)
	lines.Scan()
	c.contains(lines.Text(), "is ready")
	go func() { _, _ = p.errs.ReadFrom(stderr) }()
	return p
}

func (c *cluster) ends(code int, p *process) string {
	c.Helper()
	_ = p.Wait()
	if p.ProcessState.ExitCode() != code {
		c.Fatalf("%s: %s, want exit code %d\n%s%s", p.Args[1:], p.ProcessState, code, &p.out, &p.errs)
	}
	return p.out.String() + p.errs.String()
}

func (c *cluster) await(what string, happened func() bool) {
	c.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatalf("waited in vain for %s", what)
		}
	}
}

func (c *cluster) shared(pattern string) int {
	found, _ := filepath.Glob(c.path("shared/" + pattern))
	return len(found)
}

func (c *cluster) awaitAnswers() {
	c.Helper()
	c.await("the first answers", func() bool { return c.shared("*/*.answer") >= 10 })
}

// histories returns how many workflows have run, all their events with the payloads in the clear,
// and how many activities were redone.
func (c *cluster) histories() (workflows int, events string, redone int) {
	listed, err := c.temporal.ListWorkflow(context.Background(), &workflowservice.ListWorkflowExecutionsRequest{})
	c.must(err)

	var text strings.Builder
	for _, run := range listed.GetExecutions() {
		execution := run.GetExecution()
		history := c.temporal.GetWorkflowHistory(context.Background(), execution.GetWorkflowId(), execution.GetRunId(),
			false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
		for history.HasNext() {
			event, err := history.Next()
			c.must(err)

			text.WriteString(event.String())
			if event.GetActivityTaskStartedEventAttributes().GetAttempt() > 1 {
				redone++
			}
		}
	}
	return len(listed.GetExecutions()), text.String(), redone
}

var runIDs = regexp.MustCompile(`"run_id": "\w*"`)

func (c *cluster) sameOutput(local string, p *process) {
	c.Helper()
	c.ends(0, p)
	if runIDs.ReplaceAllString(p.out.String(), "") != runIDs.ReplaceAllString(local, "") {
		c.Errorf("%s gives\n%s\nand one machine\n%s", p.Args[1:], &p.out, local)
	}
}

func datedPnL(players, days int) string {
	text := "date"
	for i := range players {
		text += ",desk" + strconv.Itoa(i)
	}

	for day := range days {
		text += "\n" + time.Date(2023, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		for i := range players {
			text += "," + strconv.Itoa((day+3)*(day+i)*(i+7)*7919%2003-1001)
		}
	}
	return text
}

const (
	exactRules  = "allocators: [{plugin: shapley}, {plugin: nucleolus}]"
	datedSource = "sources: [{plugin: csv, with: {kind: pnl, path: pnl.csv}}]"
	allCapital  = "SELECT as_of, allocator, player, printf('%!.20g', capital) FROM capital ORDER BY 1, 2, 3"
)

func TestClusterMatchesOneMachineThoughAWorkerIsKilled(t *testing.T) {
	for args, keys := range map[string][]string{
		"run p.yaml":                 {randomFirm(27, 500), esMeasure, "allocators: [{plugin: shapley}]", trailSink},
		"study p.yaml --trials 3000": {randomFirm(6, 1000), esMeasure, exactRules},
		"backtest p.yaml --from 2023-06-01 --to 2023-12-31": {
			datedSource, "scenarios: {window: 100}", esMeasure, exactRules,
		},
		"backfill p.yaml --from 2023-06-01 --to 2023-12-31": {
			datedSource, "scenarios: {window: 100}", esMeasure, exactRules, trailSink,
		},
	} {
		t.Run(strings.Fields(args)[0], func(t *testing.T) {
			c := newCluster(t)
			c.write("pnl.csv", datedPnL(16, 365))
			c.pipeline(keys...)

			local, _ := c.exits(0, strings.Fields(args+" --format json")...)
			recorded, _ := query(c.path("audit.db"), allCapital)
			_ = os.Remove(c.path("audit.db"))

			c.startWorker("")
			doomed := c.startWorker("")
			submitter := c.start(args + " --format json")
			c.awaitAnswers()
			c.must(doomed.Process.Kill())

			c.sameOutput(local, submitter)
			if keys[len(keys)-1] == trailSink {
				c.sqlIs(allCapital, recorded)
				c.sqlIs("SELECT count(*) - count(DISTINCT as_of), min(status), max(status) FROM runs",
					"0|finished|finished")
				c.exits(0, "audit", "verify", "--db", "audit.db")
			}

			_, _, redone := c.histories()
			t.Logf("%d batches were redone", redone)
			if redone == 0 || c.shared("*") > 0 {
				t.Errorf("%d batches were redone, and %d jobs are left in the shared folder", redone, c.shared("*"))
			}
		})
	}
}

func TestClusterSharesOutDesksThoughAWorkerIsKilled(t *testing.T) {
	c := newCluster(t)
	c.pipeline(append(c.evenFirm(2000, 5, 5, 5, 8), esMeasure, owenRule, trailSink)...)
	local, _ := c.exits(0, "run", "p.yaml", "--format", "json")
	c.must(os.Remove(c.path("audit.db")))

	c.startWorker("")
	doomed := c.startWorker("")
	submitter := c.start("run p.yaml --format json")
	c.awaitAnswers()
	c.must(doomed.Process.Kill())

	c.sameOutput(local, submitter)
	c.exits(0, "audit", "verify", "--db", "audit.db")
}

func TestClusterPassesTheLimitOfOneMachine(t *testing.T) {
	c := newCluster(t)
	c.pipeline(randomFirm(29, 20), esMeasure, "allocators: [{plugin: shapley}]", trailSink)
	c.fails(2, "run p.yaml", "pipeline-cluster")

	c.startWorker("")
	var result struct {
		RunID string `json:"run_id"`
	}
	c.must(json.Unmarshal([]byte(c.ends(0, c.start("run p.yaml --format json"))), &result))

	replayed, _ := c.exits(0, "audit", "replay", result.RunID, "--db", "audit.db", "--format", "json")
	c.contains(replayed, `"identical": true`)
}

func TestClusterSubmitterReattaches(t *testing.T) {
	c := newCluster(t)
	c.write("pnl.csv", datedPnL(17, 365))
	c.pipeline(datedSource, "scenarios: {window: 100}", esMeasure, exactRules, trailSink)

	const args = "backfill p.yaml --from 2023-06-01 --to 2023-12-31 --log-format json"
	c.startWorker("--slots 1")
	first := c.start(args)
	c.awaitAnswers()
	c.contains(c.ends(1, c.start(args)), "running already")

	c.must(first.Process.Kill())
	c.ends(-1, first)
	c.contains(c.ends(0, c.start(args)), `"reattached":true`, "0 failed")

	c.sqlIs("SELECT count(*), count(DISTINCT as_of) FROM runs WHERE status = 'finished'", "214|214")
	if workflows, _, _ := c.histories(); workflows != 1 {
		t.Errorf("%d workflows ran, want 1", workflows)
	}
}

func TestClusterStopsWhenCancelled(t *testing.T) {
	c := newCluster(t)
	c.pipeline(smallBook, "measures: [{plugin: faulty, with: {mode: hang}}]", exactRules, trailSink)

	submitter := c.start("run p.yaml")
	time.Sleep(5 * time.Second) // the warning about an empty queue comes after three
	c.startWorker("")
	c.await("the plugin to hang", func() bool {
		_, err := os.Stat(c.path("hanging"))
		return err == nil
	})

	c.must(submitter.Process.Signal(syscall.SIGINT))
	c.contains(c.ends(130, submitter), "no worker polls")
	c.sqlIs("SELECT status FROM runs", "interrupted")

	pid, _ := strconv.Atoi(c.read("hanging"))
	c.await("the worker to stop the plugin", func() bool { return syscall.Kill(pid, 0) != nil })
	_, events, _ := c.histories()
	c.contains(events, "WORKFLOW_EXECUTION_CANCELED")
}

func TestClusterKeepsSecretsAndRefusesOtherPlugins(t *testing.T) {
	c := newCluster(t)
	c.env = append(c.env, "TOKEN=hunter2-hunter2")
	c.pipeline("vars: {token: '${env.TOKEN}'}", smallBook,
		"measures: [{plugin: faulty, with: {mode: leak, token: '${token}'}}]", exactRules)

	worker := c.startWorker("")
	said := c.ends(1, c.start("run p.yaml"))
	c.contains(said, "refused [redacted]")
	const withSecret = "schedule create p.yaml --at 18:00 --time-zone UTC --set token=hunter2-again"
	c.contains(c.ends(2, c.start(withSecret)), "gives a secret")

	original, err := os.ReadFile(filepath.Join(pluginDir, "pipeline-measure-faulty"))
	c.must(err)
	c.must(os.Mkdir(c.path("newer"), 0o755))
	c.must(os.WriteFile(c.path("newer/pipeline-measure-faulty"), append(original, 0), 0o755))

	c.contains(c.ends(1, c.start("run p.yaml --plugin-dir newer")), "refuses the work", `measure "faulty"`, "checksum")
	c.contains(c.ends(2, c.start("run p.yaml --namespace nowhere")), `no namespace "nowhere"`)

	c.must(worker.Process.Signal(syscall.SIGTERM))
	said += c.ends(143, worker)
	if _, events, _ := c.histories(); strings.Contains(events+said, "hunter2") || !strings.Contains(events, "batches") {
		t.Errorf("the secret shows, or the payloads do not, in:\n%s\n%s", said, events)
	}
}

func TestClusterSchedule(t *testing.T) {
	c := newCluster(t)
	service := newChat(c.folder, nil)
	c.pipeline(smallBook, esMeasure, exactRules, list("sinks", auditSink, everyPost))
	c.startWorker("")

	// One of the two zones is always on another day than UTC.
	due := time.Now().Add(70 * time.Second)
	name := "Pacific/Kiritimati"
	if due.UTC().Hour() < 11 {
		name = "Pacific/Pago_Pago"
	}
	zone, err := time.LoadLocation(name)
	c.must(err)

	create := "schedule create p.yaml --time-zone " + name + " --at " + due.In(zone).Format("15:04")
	asOf := due.In(zone).Format(time.DateOnly)
	c.contains(c.ends(0, c.start(create)), name, asOf)
	c.contains(c.ends(2, c.start(create)), "exists already")

	c.await("the run", func() bool { return strings.Contains(c.ends(0, c.start("schedule list")), "completed") })
	c.sqlIs("SELECT as_of, status FROM runs", asOf+"|finished")
	c.sqlIs("SELECT run_id FROM runs", service.heard("finished")[0].RunID)

	c.ends(0, c.start("schedule delete test"))
	c.contains(c.ends(2, c.start("schedule delete test")), "no schedule")
	c.contains(c.ends(0, c.start("schedule list --format json")), "[]")
}

func TestClusterAllocatesASumAtALevel(t *testing.T) {
	const measures = `measures:
  - {plugin: es, with: {confidence: 0.975}}
  - {id: recent, plugin: var, with: {confidence: 0.99}, scenarios: {window: 250}}
  - {id: capital, sum: {es: 1, recent: 0.5}}`

	for rule, widths := range map[string][]int{"shapley": {2, 11, 2}, "owen": {2, 22, 2}} {
		t.Run(rule, func(t *testing.T) {
			c := newCluster(t)
			allocators := "allocators: [{plugin: " + rule + ", measures: [capital]}]"
			c.pipeline(append(c.evenFirm(500, widths...), measures, allocators)...)
			local, _ := c.exits(0, "run", "p.yaml", "--level", "2", "--format", "json")

			c.startWorker("")
			c.sameOutput(local, c.start("run p.yaml --level 2 --format json"))
			if workflows, _, _ := c.histories(); workflows == 0 {
				t.Error("the submitter computed it all by itself")
			}
		})
	}
}
