package tables

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// tradeFile is a generated file: each row has a trade, a remark, a player and then its numbers.
type tradeFile struct {
	header               []string
	rows                 [][]string
	delimiter, lineEnd   string
	vector               string // the format of one, if it has them
	isQuoted             bool
	isPacked, isWideText bool
}

func (f *tradeFile) rowText(cells []string) string {
	cells = slices.Clone(cells)
	if f.vector != "" && len(cells) > 3 {
		cells = append(cells[:3], fmt.Sprintf(f.vector, strings.Join(cells[3:], ";")))
	}
	for k, cell := range cells {
		if f.isQuoted || strings.ContainsAny(cell, f.delimiter+"\n\"") {
			cells[k] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
	}
	return strings.Join(cells, f.delimiter) + f.lineEnd
}

func (f *tradeFile) lineOf(row int) int {
	line := 2
	for _, cells := range f.rows[:row] {
		line += strings.Count(f.rowText(cells), "\n")
	}
	return line
}

func (f *tradeFile) text() string {
	text := strings.Join(f.header, f.delimiter) + f.lineEnd
	for _, cells := range f.rows {
		text += f.rowText(cells)
	}
	if f.isWideText {
		text, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	}
	if !f.isPacked {
		return text
	}

	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write([]byte(text))
	_ = packer.Close()
	return packed.String()
}

// randomTrades returns files, and the sums that a plain loop over their rows gives.
func randomTrades(random *rand.Rand) ([]*tradeFile, map[string][]float64) {
	width := 2 + random.IntN(30)
	vector := oneOf(random, "", "", "%s", "[%s]")
	sums := map[string][]float64{}

	files := make([]*tradeFile, 1+random.IntN(3))

	for k := range files {
		f := &tradeFile{
			header: []string{"trade", "remark", "desk"}, vector: vector,
			delimiter: oneOf(random, ",", ";", "\t"), lineEnd: oneOf(random, "\n", "\r\n"),
			isQuoted: random.IntN(4) == 0, isPacked: random.IntN(4) == 0, isWideText: random.IntN(4) == 0,
		}
		files[k] = f

		order := random.Perm(width)
		if k == 0 || vector != "" {
			slices.Sort(order)
		}
		for _, s := range order {
			f.header = append(f.header, fmt.Sprint("s", s))
		}
		if vector != "" {
			f.header = append(f.header[:3], "vector")
		}

		mark := oneOf(random, ".", ",")
		for row := range 5 + random.IntN(40) {
			player := oneOf(random, "rates", "fx", "crédit")
			if sums[player] == nil {
				sums[player] = make([]float64, width)
			}

			cells := []string{fmt.Sprintf("T%d-%d", k, row), oneOf(random, "", "x", "two\nlines", `a "b", c`), player}
			for _, s := range order {
				cell := strconv.FormatFloat(random.NormFloat64()*1000, oneOf[byte](random, 'f', 'f', 'e'),
					oneOf(random, 2, 2, 6, -1), 64)
				value, _ := strconv.ParseFloat(cell, 64)
				sums[player][s] += value
				cells = append(cells, strings.Replace(cell, ".", mark, 1))
			}
			f.rows = append(f.rows, cells)
		}
	}
	return files, sums
}

func readInPieces(t *testing.T, random *rand.Rand, files []*tradeFile) (*sdk.Table, error) {
	var named []string
	for k, f := range files {
		named = append(named, fmt.Sprintf("p%d.csv", k), f.text())
	}
	inFolder(t, named...)

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1 + random.IntN(5)))
	defer func(usual int) { streamChunk = usual }(streamChunk)
	streamChunk = 1 + random.IntN(2000)
	return readTexts(t.Context(), "p*.csv", Options{Kind: sdk.PnLTable}, sdk.Request{})
}

func TestTradesGiveTheBitsOfAPlainLoop(t *testing.T) {
	for seed := range uint64(trials(150)) {
		random := rand.New(rand.NewPCG(seed, 1))
		files, want := randomTrades(random)
		table, err := readInPieces(t, random, files)
		if err != nil || len(table.Columns) != len(want) || table.Warnings != nil {
			t.Fatalf("seed %d: %v, %+v", seed, err, table)
		}

		for _, column := range table.Columns {
			if !slices.Equal(column.Values, want[column.Name]) {
				t.Fatalf("seed %d: %s is %v, want %v", seed, column.Name, column.Values, want[column.Name])
			}
		}
		for k, f := range files {
			if input := table.Inputs[k]; input.SHA256 != inputfile.Hash([]byte(f.text())) || input.Rows != len(f.rows) {
				t.Fatalf("seed %d: the input is %+v", seed, input)
			}
		}
	}
}

func damageTrade(random *rand.Rand, cells []string) []string {
	switch random.IntN(4) {
	case 0:
		return cells[:1+random.IntN(len(cells)-1)]
	case 1:
		return append(cells, "7")
	case 2:
		cells[2] = oneOf(random, "", "#REF!")
	default:
		cells[3+random.IntN(len(cells)-3)] = oneOf(random, "", "NaN", "#N/A", "1x", "inf", "1e999", "--1")
	}
	return cells
}

func TestTheErrorNamesTheFirstDamagedTrade(t *testing.T) {
	for seed := range uint64(trials(200)) {
		random := rand.New(rand.NewPCG(seed, 2))
		files, _ := randomTrades(random)
		k := random.IntN(len(files))
		f := files[k]

		row := random.IntN(len(f.rows))
		f.rows[row] = damageTrade(random, f.rows[row])
		// A first row without a player may be a total, which only the end of the file shows.
		if later := row + 1 + random.IntN(20); later < len(f.rows) && row > 0 {
			f.rows[later] = damageTrade(random, f.rows[later])
		}

		_, err := readInPieces(t, random, files)
		if place := fmt.Sprintf("p%d.csv:%d:", k, f.lineOf(row)); err == nil || !strings.HasPrefix(err.Error(), place) {
			t.Errorf("seed %d: got %v, want %s for %q", seed, err, place, f.rowText(f.rows[row]))
		}
	}
}

func TestAFullSetStillFindsItsTrades(t *testing.T) {
	var set tradeSet
	for k := range mostTradesKept + 10 {
		if set.add(hashOf(strconv.Itoa(k), k%3)) {
			t.Fatalf("%d is taken for a repeat", k)
		}
	}
	if !set.add(hashOf("3", 0)) || set.count != mostTradesKept {
		t.Errorf("a repeat is missed among %d", set.count)
	}
}

func BenchmarkTrades(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	text := []byte("trade,player")
	for s := range 500 {
		text = fmt.Appendf(text, ",s%d", s)
	}
	for row := range 10_000 {
		text = fmt.Appendf(text, "\nT%d,d%d", row, random.IntN(200))
		for range 500 {
			text = fmt.Appendf(text, ",%.2f", random.NormFloat64()*1000)
		}
	}

	inFolder(b, "f.csv", string(text))
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		_, err := readTexts(b.Context(), "f.csv", Options{Kind: sdk.PnLTable}, sdk.Request{Unrecorded: true})
		if err != nil {
			b.Fatal(err)
		}
	}
}
