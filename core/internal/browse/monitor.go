package browse

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

const (
	// pollInterval is how often the trail's stamp is taken. A check waits until two in a row agree.
	pollInterval = 200 * time.Millisecond
	// A disk can spoil a file without changing its stamp, and what kept a check from ending may pass.
	verdictLasts = 24 * time.Hour
	failureLasts = time.Minute
)

// monitor keeps a ledger and a verdict up with a trail.
type monitor struct {
	path     string
	follower *audit.Follower
	holidays ledger.Holidays
	turn     chan struct{} // held by whoever replaces the ledger

	mutex sync.Mutex
	known state
}

// state is what is known of the trail at one moment.
type state struct {
	ledger *ledger.Ledger
	stamp  audit.Stamp // taken before the ledger was read

	check    *check   // the last that ended, or nil
	progress *float64 // of one that is under way, or nil
}

// check is the outcome of verifying one state of the trail.
type check struct {
	stamp   audit.Stamp
	began   time.Time
	verdict *audit.Verdict // with an error, the faults that were known before, or nil
	err     error
}

func newMonitor(path string, holidays ledger.Holidays) *monitor {
	return &monitor{
		path:     path,
		follower: audit.Follow(path),
		holidays: holidays,
		turn:     make(chan struct{}, 1),
		known:    state{ledger: ledger.New(holidays)},
	}
}

func (m *monitor) state() state {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.known
}

func (m *monitor) update(change func(*state)) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	change(&m.known)
}

// inTurn runs work while nobody else replaces the ledger.
func (m *monitor) inTurn(ctx context.Context, work func() error) error {
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
		return work()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// catchUp brings the ledger to the trail's last record. With an error it still returns what was known.
func (m *monitor) catchUp(ctx context.Context) (known state, err error) {
	known = m.state()

	err = m.inTurn(ctx, func() error {
		known = m.state()
		stamp, err := audit.StampOf(m.path)
		if err != nil || stamp == known.stamp {
			return err
		}

		caughtUp, err := known.ledger.CaughtUp(ctx, m.follower.Read)
		if err != nil {
			return err
		}

		m.update(func(s *state) {
			s.ledger = caughtUp
			s.stamp = stamp
			known = *s
		})
		return nil
	})
	return known, err
}

// watch reads new runs and verifies each new state of the trail, until the context ends.
func (m *monitor) watch(ctx context.Context) {
	var workers sync.WaitGroup
	defer workers.Wait()

	workers.Go(func() {
		var tried audit.Stamp
		for pause(ctx) {
			if stamp, err := audit.StampOf(m.path); err == nil && stamp != tried {
				_, _ = m.catchUp(ctx) // the next request meets the same error, and shows it
				tried = stamp
			}
		}
	})

	var keptHead string
	var wasDisturbed bool
	previous := m.state().stamp

	for isAlive := true; isAlive; isAlive = pause(ctx) {
		stamp, err := audit.StampOf(m.path)
		isQuiet := err == nil && stamp == previous
		previous = stamp
		if !isQuiet || m.state().check.holdsFor(stamp) {
			continue
		}

		// A trail that runs keep writing to may be quiet for long enough to be copied, though not to be checked.
		verdict, err := m.verify(ctx, audit.Unlocked{Path: m.path, Stamp: stamp, OnCopy: wasDisturbed}, keptHead)
		wasDisturbed = errors.Is(err, audit.ErrMoved)
		if err == nil && verdict.OK {
			keptHead = verdict.Head // so that even a forger who mends the hashes is seen from now on
		}
	}
}

func pause(ctx context.Context) (isAlive bool) {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pollInterval):
		return true
	}
}

func (c *check) holdsFor(stamp audit.Stamp) bool {
	if c == nil || c.stamp != stamp {
		return false
	}
	if c.err != nil {
		return time.Since(c.began) < failureLasts
	}
	return time.Since(c.began) < verdictLasts
}

// verify also reads the ledger afresh. Catching up only adds records, so the pages might otherwise show what an
// edit had left in an earlier one, beside a verdict on the file that was put back.
func (m *monitor) verify(ctx context.Context, trail audit.Unlocked, keptHead string) (*audit.Verdict, error) {
	report := func(fraction float64) { m.update(func(s *state) { s.progress = &fraction }) }
	report(0)
	defer m.update(func(s *state) { s.progress = nil })

	var verified *ledger.Ledger
	var unread error
	readLedger := func(ctx context.Context, t *audit.Trail) {
		silent := parallel.WithProgress(ctx, func(float64) {})
		read := func(_ context.Context, use func(*audit.Trail) error) error { return use(t) }
		verified, unread = ledger.New(m.holidays).CaughtUp(silent, read)
	}

	ended := &check{stamp: trail.Stamp, began: time.Now()}
	ended.verdict, ended.err = trail.Verify(parallel.WithProgress(ctx, report), keptHead, readLedger)
	if errors.Is(ended.err, audit.ErrMoved) || ctx.Err() != nil {
		return nil, errors.Join(ended.err, ctx.Err())
	}
	if ended.err == nil && ended.verdict.OK {
		ended.err = unread
	}

	err := m.inTurn(ctx, func() error {
		m.update(func(s *state) { s.conclude(ended, verified) })
		return ended.err
	})
	return ended.verdict, err
}

func (s *state) conclude(ended *check, verified *ledger.Ledger) {
	if ended.err != nil {
		ended.verdict = nil
		if s.check != nil && s.check.isBroken() {
			ended.verdict = s.check.verdict // only a check that ends can clear it
		}
	} else if verified != nil {
		s.ledger = verified
		s.stamp = ended.stamp
	}
	s.check = ended
}

func (c *check) isBroken() bool { return c.verdict != nil && !c.verdict.OK }
