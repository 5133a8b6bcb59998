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

// The sizes up to which a trail's check is waited for. One takes some 20 to 40 ms for a megabyte.
const (
	smallAtStart = 64 << 20
	smallForPage = 2 << 20
)

// monitor keeps a ledger and a verdict up with a trail.
type monitor struct {
	path     string
	follower *audit.Follower
	holidays ledger.Holidays
	reading  turn // held by whoever replaces the ledger

	checking     turn   // held by whoever verifies, and guards the next two
	keptHead     string // of the last sound check
	wasDisturbed bool   // a writer came during the last check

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
		reading:  make(turn, 1),
		checking: make(turn, 1),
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

// turn is a lock that a request can give up waiting for.
type turn chan struct{}

func (t turn) take(ctx context.Context, work func() error) error {
	select {
	case t <- struct{}{}:
		defer func() { <-t }()
		return work()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// catchUp brings the ledger to the trail's last record. With an error it still returns what was known.
func (m *monitor) catchUp(ctx context.Context) (known state, err error) {
	known = m.state()

	err = m.reading.take(ctx, func() error {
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

	previous := m.state().stamp
	for isAlive := true; isAlive; isAlive = pause(ctx) {
		stamp, err := audit.StampOf(m.path)
		if err == nil && stamp == previous {
			m.ensureChecked(ctx, stamp)
		}
		previous = stamp
	}
}

// checkIfSmall spares the reader of a small trail the answer "not yet checked".
func (m *monitor) checkIfSmall(ctx context.Context, mostBytes int64) {
	const longestWait = 5 * time.Second // on a slow disk, or behind the check of a larger file that it replaced

	stamp, err := audit.StampOf(m.path)
	if err != nil || stamp.Bytes() > mostBytes || m.state().check.holdsFor(stamp) {
		return
	}

	ctx, cancel := context.WithTimeout(ctx, longestWait)
	defer cancel()
	m.ensureChecked(ctx, stamp)
}

// checkAtStart gives a small trail a verdict even during a backfill, which disturbs every check that takes no lock.
// That verdict is of no stamp, so it can call the chain broken but never intact.
func (m *monitor) checkAtStart(ctx context.Context) {
	m.checkIfSmall(ctx, smallAtStart)
	if !m.wasDisturbed {
		return
	}

	ended := &check{began: time.Now()}
	ended.verdict, ended.err = audit.Verify(ctx, m.path, "")
	m.update(func(s *state) { s.conclude(ended, nil) })
}

// ensureChecked verifies one state of the trail, unless that has been done.
func (m *monitor) ensureChecked(ctx context.Context, stamp audit.Stamp) {
	_ = m.checking.take(ctx, func() error { // the state keeps any error that a reader needs
		if m.state().check.holdsFor(stamp) {
			return nil
		}

		// A trail that runs keep writing to may be quiet for long enough to be copied, though not to be checked.
		err := m.verify(ctx, audit.Unlocked{Path: m.path, Stamp: stamp, OnCopy: m.wasDisturbed})
		m.wasDisturbed = errors.Is(err, audit.ErrMoved)
		return err
	})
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
func (m *monitor) verify(ctx context.Context, trail audit.Unlocked) error {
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
	ended.verdict, ended.err = trail.Verify(parallel.WithProgress(ctx, report), m.keptHead, readLedger)
	if errors.Is(ended.err, audit.ErrMoved) || ctx.Err() != nil {
		return errors.Join(ended.err, ctx.Err())
	}
	if ended.err == nil && ended.verdict.OK {
		m.keptHead = ended.verdict.Head // so that even a forger who mends the hashes is seen from now on
		ended.err = unread
	}

	return m.reading.take(ctx, func() error {
		m.update(func(s *state) { s.conclude(ended, verified) })
		return ended.err
	})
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
