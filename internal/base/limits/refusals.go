package limits

import "fmt"

// NoProof words the refusal of a game past [TablePlayers] by a rule that then answers only with a proof.
// The runner gives it where it can tell beforehand, and otherwise the rule does.
func NoProof(players int, reason string) string {
	return fmt.Sprintf("%d players are too many to cost every coalition, which takes at most %d. "+
		"Past that the rule gives only an answer that it can prove, and %s. "+
		"Allocate among fewer, larger players with level; or use aumann-shapley, "+
		"which is in the core of a coherent measure, or shapley with the option precision or samples",
		players, TablePlayers, reason)
}

// NoClaim is the reason for [NoProof] that lies with a measure.
func NoClaim(measure string) string {
	return measure + " does not claim to be homogeneous and subadditive"
}
