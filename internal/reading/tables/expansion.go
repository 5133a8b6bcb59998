package tables

import (
	"fmt"

	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// A packed file may always become freeText bytes of text, which holds a million long rows.
// Beyond that it may grow mostGrowth times, which only a file of a few values repeated exceeds.
const (
	freeText   = 128 << 20
	mostGrowth = 1000
)

// TextLimit is the number of bytes that a workbook or Parquet data may take with its rows written out.
type TextLimit int64

// TextLimitOf returns the limit for data that is stored in this many bytes.
func TextLimitOf(stored int64) TextLimit {
	return TextLimit(min(max(freeText, mostGrowth*stored), inputfile.MaxBytes))
}

// String completes "… is past the limit of".
func (l TextLimit) String() string {
	if l == inputfile.MaxBytes {
		return fmt.Sprintf("%d MiB as text", l>>20)
	}
	return fmt.Sprintf("%d MiB as text (the larger of %d MiB and %d times its stored size)",
		l>>20, freeText>>20, mostGrowth)
}

const longText = 1 << 10

// Repeats adds up the further uses of long texts that are stored once. One such text makes a
// file large enough for any [TextLimit], so they have a limit of their own.
type Repeats int64

// Add counts further uses of a text of this length.
func (r *Repeats) Add(length, times int) {
	if length > longText {
		*r += Repeats(length) * Repeats(times)
	}
}

// PastLimit reports whether there are too many.
func (r *Repeats) PastLimit() bool { return *r > freeText }

// Limit completes "… is past the limit of".
func (*Repeats) Limit() string {
	return fmt.Sprintf("%d MiB for repeats of texts over %d KiB", freeText>>20, longText>>10)
}
