// Package limits holds the bounds that the runner and its plugins both enforce.
package limits

const (
	// TablePlayers is the most players whose coalition table one machine holds: 2 GiB.
	TablePlayers = 28
	// ShardedPlayers is the most players whose table a cluster reduces without holding it.
	ShardedPlayers = 36
	// DeskBits bounds the coalitions in the tables of a tree's desks, all together, to 2^DeskBits on one machine.
	// They are never held, so the bound is one of time. On a cluster it is 2^ShardedPlayers.
	DeskBits = 30
	// BlockBits fixes the blocks in which a coalition table is computed and reduced,
	// so that results do not depend on threads or shards.
	BlockBits = 20
	// MatrixPlayers is the most players whose covariances with each other a rule may ask for: 32 MiB.
	MatrixPlayers = 2048
	// Cells is the most numbers in one table or book: 2 GiB.
	Cells = 1 << 28
	// Rows is the most rows that a source reads from files.
	Rows = 20_000_000
	// ListedPlayers is the most players whose coalitions fit into those rows.
	ListedPlayers = 24
	// TreeDepth is the most groups that a player can be in, one inside the other.
	TreeDepth = 32
	// Level is the largest value of the key level. Any past the depth of a tree means its leaves.
	Level = 100
	// TreeRows is the most rows that a hierarchy has for one date.
	TreeRows = 100_000
	// Magnitude is the largest number accepted as input. Its square, summed over a book, stays finite.
	Magnitude = 1e100
)
