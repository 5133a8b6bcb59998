package sdk

import (
	"context"
	"sync"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Measure is a risk measure as one function. The SDK enumerates coalitions on all
// cores and differentiates it numerically. To claim properties, add the method
// Traits() [MeasureTraits].
type Measure interface {
	// Risk returns the capital for a coalition's losses. The probabilities are positive
	// and sum to 1. It may reorder or overwrite both, and is called concurrently.
	Risk(losses, probabilities []float64) float64
}

// BookMeasure is a measure that looks at the whole book first: to check it, to
// precompute, to give an exact gradient, or because it is not about scenarios.
type BookMeasure interface {
	Traits() MeasureTraits
	Bind(book *Book) (Model, error)
}

// MeasureTraits is what a measure needs and promises with its present options.
type MeasureTraits struct {
	Book       BookKind // default: scenarios
	NoGradient bool     // a fraction of a player has no meaning
	// NonzeroOrigin says that a firm without positions does not cost 0, which rules out
	// Aumann-Shapley and splitting.
	NonzeroOrigin bool
	Claims        []Property
	// Tail says that the measure is a quantile or a tail mean of the loss, at Confidence,
	// which lies strictly between 0 and 1. A backtest tests the measures that say so.
	Tail       TailKind
	Confidence float64
	// NoUnions says that a cost depends on who the players are, or how many, and not only on the sum of
	// what they hold. The measure is then never given a smaller book whose players are sums of the real ones.
	NoUnions bool
}

// TailKind is what a measure says of the losses beyond a level of confidence.
type TailKind string

// The kinds of tail. A measure that is neither leaves it empty.
const (
	Quantile TailKind = "quantile"  // the loss that is exceeded with probability 1 − confidence
	TailMean TailKind = "tail-mean" // the mean loss beyond that quantile
)

// Model is a measure bound to a book. A coalition is the sum of its members' vectors,
// and costs Risk of that sum; the empty one costs 0. Only Risk is required. All the
// functions are called concurrently.
type Model struct {
	// Vectors has one vector per player, all of one length. Default: the book's losses.
	Vectors [][]float64
	// Risk may overwrite sum.
	Risk func(sum []float64) float64

	// Gradient returns the derivative of Risk by each element of sum, which it may
	// overwrite. Elements that differ by at most tie differ only by rounding.
	Gradient func(sum []float64, tie float64) ([]float64, []Warning)
	// Table fills costs for the coalitions from start on, where bit i is player i.
	// len(costs) is a power of two that divides start. It brings its own threads.
	Table func(ctx context.Context, start uint64, costs []float64) error
	// Chain fills costs with those of the first player of order, the first two, and so on.
	Chain func(order []int, costs []float64)

	Details  any // marshals to the JSON object shown as the measure's details
	Warnings []Warning
}

// NewMeasure makes a plugin of a one-function measure. defaults holds the options' default values.
func NewMeasure[M Measure](info Info, defaults M) Plugin {
	return newPlugin("measure", info, defaults, func(m M) worker { return measureWorker{functionMeasure{m}} })
}

// NewBookMeasure makes a plugin of a measure that binds to a book.
func NewBookMeasure[M BookMeasure](info Info, defaults M) Plugin {
	return newPlugin("measure", info, defaults, func(m M) worker { return measureWorker{m} })
}

// functionMeasure makes a BookMeasure of a Measure.
type functionMeasure struct{ Measure }

func (m functionMeasure) Traits() MeasureTraits {
	if described, ok := m.Measure.(interface{ Traits() MeasureTraits }); ok {
		return described.Traits()
	}
	return MeasureTraits{}
}

func (m functionMeasure) Bind(book *Book) (Model, error) {
	// Risk may overwrite the probabilities, so each call gets a copy.
	likelihoods := book.Likelihoods()
	copies := sync.Pool{New: func() any { return new(make([]float64, len(likelihoods))) }}

	risk := func(losses []float64) float64 {
		probabilities := copies.Get().(*[]float64)
		defer copies.Put(probabilities)

		copy(*probabilities, likelihoods)
		return m.Risk(losses, *probabilities)
	}
	return Model{Risk: risk}, nil
}

// measureWorker serves a measure to the runner.
type measureWorker struct{ BookMeasure }

func (w measureWorker) traits() *protocol.Traits {
	traits := w.Traits()
	if traits.Book == "" {
		traits.Book = ScenarioBook
	}

	return &protocol.Traits{
		Book:          string(traits.Book),
		NoGradient:    traits.NoGradient,
		NonzeroOrigin: traits.NonzeroOrigin,
		NoUnions:      traits.NoUnions,
		Folds:         true,
		Claims:        lists.Strings[string](traits.Claims),
		Tail:          string(traits.Tail),
		Confidence:    traits.Confidence,
	}
}

func (w measureWorker) handle(ctx context.Context, c *conversation, request, reply *wire.Packet) error {
	evaluate := request.GetEvaluate()
	if evaluate.GetBook() != nil {
		c.book = decodeBook(request, evaluate.GetBook())
		c.evaluators = map[string]*evaluator{}
	}
	if evaluate == nil || c.book == nil {
		return errUnsupported
	}

	// Binding every step before asking any lets the measures of one plugin share work.
	steps := append([]*protocol.Step{evaluate.GetStep()}, evaluate.GetAlso()...)
	evaluators := make([]*evaluator, len(steps))
	for k, step := range steps {
		bound, err := c.bind(step)
		if err != nil {
			return err
		}
		evaluators[k] = bound
	}

	byStep := make([]*protocol.Answers, len(steps))
	for k, bound := range evaluators {
		answers, err := bound.answerAll(ctx, request, reply)
		if err != nil {
			return err
		}
		byStep[k] = answers
	}

	first := byStep[0]
	first.Also = byStep[1:]
	reply.Body = &protocol.Message_Answers{Answers: first}
	return nil
}

// bind returns a step's measure of the conversation's book.
func (c *conversation) bind(step *protocol.Step) (*evaluator, error) {
	if known := c.evaluators[step.GetOptions()]; known != nil {
		return known, nil
	}

	configured, err := c.plugin.configure(step)
	if err != nil {
		return nil, err
	}

	bound, err := newEvaluator(configured.(measureWorker).BookMeasure, c.book)
	if err != nil {
		return nil, err
	}
	c.evaluators[step.GetOptions()] = bound
	return bound, nil
}
