package sdk

import "encoding/json"

// Result is what a finished run found. Its JSON is the output of "pipeline run --format json".
// A nil pointer or map stands for something that was not computed.
type Result struct {
	Schema        int                `json:"schema"`
	RunID         string             `json:"run_id"`
	Pipeline      string             `json:"pipeline"`
	AsOf          Date               `json:"as_of"`
	Currency      *string            `json:"currency"`
	Players       []string           `json:"players"`
	ScenarioCount int                `json:"scenario_count"`
	Period        *Period            `json:"period"`
	Measures      []MeasureResult    `json:"measures"`
	Allocations   []AllocationResult `json:"allocations"`
	Breaches      []Breach           `json:"breaches"`
	Warnings      []Warning          `json:"warnings"`
	// Tree has each player's and group's parent, which is nil for the firm.
	// A group that has a player's name takes " (group)" as often as sets it apart from all other nodes.
	Tree map[string]*string `json:"tree"`
}

// Period is the span of dated scenarios, and what was done about gaps in it.
type Period struct {
	First   Date              `json:"first"`
	Last    Date              `json:"last"`
	Dropped []Date            `json:"dropped,omitempty"`
	Carried map[string][]Date `json:"carried,omitempty"` // by instrument
	// VolatilityDecay is set where the moves were scaled to the latest volatility.
	VolatilityDecay float64 `json:"volatility_decay,omitempty"`
}

// MeasureResult is one measure of the firm and of each player alone.
type MeasureResult struct {
	ID            string             `json:"id"`
	Plugin        string             `json:"plugin"`
	Total         float64            `json:"total"`
	Standalone    map[string]float64 `json:"standalone"`
	CoreEmpty     *bool              `json:"core_empty"`
	LeastCoreGain *float64           `json:"least_core_gain"`
	Subadditive   *bool              `json:"subadditive"`
	Concave       *bool              `json:"concave"`
	Witnesses     Witnesses          `json:"witnesses"`
	Details       json.RawMessage    `json:"details"`

	GroupStandalone map[string]float64 `json:"group_standalone"`

	// Scenarios is nil for a measure that sees all of the pipeline's, and for a sum whose parts see different ones.
	Scenarios *OwnScenarios `json:"scenarios,omitempty"`
	// Sum has the weight of each measure that this one adds up. Its Plugin is then "sum".
	Sum map[string]float64 `json:"sum,omitempty"`
}

// ScenarioChoice is the part of a book's scenarios that one measure sees: the last so many, or
// those of a period, either end of which may be open. The zero value is all of them.
type ScenarioChoice struct {
	Window int  `json:"window,omitempty"`
	From   Date `json:"from,omitempty"`
	To     Date `json:"to,omitempty"`
}

// IsAll reports whether nothing is left out.
func (c ScenarioChoice) IsAll() bool { return c == ScenarioChoice{} }

// IsPeriod reports whether the scenarios are chosen by their dates. Such a choice sees unscaled moves.
func (c ScenarioChoice) IsPeriod() bool { return c.From != "" || c.To != "" }

// OwnScenarios is the scenarios that a measure asked for, and those that it got.
type OwnScenarios struct {
	ScenarioChoice
	Count    int  `json:"count"`
	First    Date `json:"first,omitempty"` // empty where they have no dates
	Last     Date `json:"last,omitempty"`
	Unscaled bool `json:"unscaled,omitempty"` // the pipeline's volatility scaling was left out
}

// Witnesses holds, for each property that fails, two coalitions that show it.
type Witnesses struct {
	Subadditive [][]string `json:"subadditive,omitempty"`
	Concave     [][]string `json:"concave,omitempty"`
}

// The statuses of an allocation.
const (
	StatusOK        = "ok"
	StatusUndefined = "undefined"
)

// AllocationResult is one rule applied to one measure.
type AllocationResult struct {
	Measure   string              `json:"measure"`
	Allocator string              `json:"allocator"`
	Status    string              `json:"status"`
	Reason    string              `json:"reason,omitempty"`
	Capital   map[string]float64  `json:"capital"`
	StdError  map[string]float64  `json:"std_error"`
	Groups    map[string]float64  `json:"groups"`
	RORAC     map[string]*float64 `json:"rorac"`
	InCore    *bool               `json:"in_core"`
	Undercut  *Undercut           `json:"undercut"`
	Details   json.RawMessage     `json:"details"`
	Warnings  []Warning           `json:"warnings"`

	CoreEvidence *CoreEvidence `json:"core_evidence"`
}

// EvidenceKind says how an allocation was held against the core.
type EvidenceKind string

// The kinds of evidence.
const (
	ByTable    EvidenceKind = "table"    // every coalition was costed
	ByGradient EvidenceKind = "gradient" // a gradient bounds every coalition, given the measure's claims
	ByBound    EvidenceKind = "bound"    // branch and bound ruled out every other coalition, given those claims
	BySearch   EvidenceKind = "search"   // some coalitions were tried, which proves nothing of the others
)

// CoreEvidence is what InCore and Undercut rest on.
type CoreEvidence struct {
	Kind        EvidenceKind `json:"kind"`
	Evaluations int64        `json:"evaluations"` // of the measure, for this check
	// MostUndercut is an amount by which no coalition is overcharged, where a search could prove one.
	MostUndercut *float64 `json:"most_undercut,omitempty"`
}

// Undercut is the coalition that is most overcharged, and by how much.
type Undercut struct {
	Players []string `json:"players"`
	Amount  float64  `json:"amount"`
}

// Breach is a limit that was exceeded. One on a measure's total has no allocator or player,
// and one on a player's or a group's stand-alone risk has no allocator.
type Breach struct {
	Measure   string  `json:"measure"`
	Allocator *string `json:"allocator"`
	Player    *string `json:"player"`
	Value     float64 `json:"value"`
	Max       float64 `json:"max"`
}
