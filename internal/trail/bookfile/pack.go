package bookfile

import (
	"bytes"
	"sync"

	"github.com/klauspost/compress/zlib"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// LargestPacked is the most bytes that a trail stores of one book: SQLite's limit for a row, less
// room for the hash. It is a variable so that tests can lower it.
var LargestPacked = 1_000_000_000 - 1000

// compressors are kept, since one takes longer to set up than a small book to compress.
var compressors = sync.Pool{New: func() any {
	writer, _ := zlib.NewWriterLevel(nil, zlib.BestSpeed) // the level is valid
	return writer
}}

// Pack compresses an encoded book, and refuses one that a trail cannot hold.
func Pack(data []byte) ([]byte, error) {
	writer := compressors.Get().(*zlib.Writer)
	defer compressors.Put(writer)

	// A buffer takes every write, so compressing cannot fail.
	var packed bytes.Buffer
	writer.Reset(&packed)
	_, _ = writer.Write(data)
	_ = writer.Close()

	if packed.Len() > LargestPacked {
		return nil, sdk.BadInput("the book takes %d bytes when compressed, and the audit trail holds at most %d "+
			"of one book; use fewer scenarios or players, or run without this sink", packed.Len(), LargestPacked)
	}
	return packed.Bytes(), nil
}

// CheckSize refuses a book that [Pack] would. It is quick unless the book is near the limit.
func CheckSize(book *sdk.Book) error {
	words := *book
	words.Losses = nil
	words.Unscaled = nil
	words.Costs = nil
	rest, err := Encode(&words)
	if err != nil {
		return err
	}

	// One more number for each player stands for its length in the header. Noise grows a little under zlib.
	vectors := len(book.Losses) + len(book.Unscaled)
	size := len(rest) + bytesPerNumber*(vectors*(book.Scenarios()+1)+len(book.Costs))
	if size+size/100+100 < LargestPacked {
		return nil
	}

	data, err := Encode(book)
	if err != nil {
		return err
	}
	_, err = Pack(data)
	return err
}
