package lorenz

import (
	"context"
	"errors"

	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
)

// shortestUnlisted is shortestInCore without a table. Its certificate is the coalitions that hold the point back.
func shortestUnlisted(ctx context.Context, u *corelp.Unlisted) (corelp.Proved, error) {
	game := u.Game()
	n := len(game.Standalone)

	p := newProjection(n, game.Total)
	for {
		overcharged, err := u.Overcharged(ctx, p.point)
		if err != nil {
			return corelp.Proved{}, err
		}
		if len(overcharged) == 0 {
			return corelp.Proved{Capital: p.point, Levels: []corelp.Level{{Coalitions: p.active()}}}, nil
		}

		for _, c := range overcharged {
			workBefore := p.work
			err := p.enforce(c.Coalition.Indicator(n), c.Cost, corelp.CoreTolerance*game.Scale/4)
			if errors.Is(err, errStuck) {
				return corelp.Proved{}, corelp.ErrUnproved
			}
			u.Charge(p.work - workBefore)
		}
	}
}

// active returns the coalitions of the active inequalities.
func (p *projection) active() []coresearch.Coalition {
	coalitions := []coresearch.Coalition{}
	for _, normal := range p.normals[1:] {
		coalitions = append(coalitions, coresearch.Where(len(normal), func(i int) bool { return normal[i] == 1 }))
	}
	return coalitions
}
