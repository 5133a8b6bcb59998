package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	types "github.com/parquet-go/parquet-go/format"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// leaf is a column of values, or of lists of them, as it is streamed.
type leaf struct {
	column
	asNumbers bool // and not as cells

	isList  bool
	entry   byte // the definition level from which a list has an entry, be that null
	present byte // that of a value
}

func (l *leaf) maxRepetition() byte {
	if l.isList {
		return 1
	}
	return 0
}

// leafOf returns how a column is streamed, or nil if it is neither flat nor a list of plain values.
func leafOf(c column) *leaf {
	path := c.path
	if c.holds != nested && c.write != nil {
		path = []types.SchemaElement{c.element}
	}

	l := &leaf{column: c}
	for k, element := range path {
		repetition := element.RepetitionType.V
		isChain := element.Type.Valid == (k == len(path)-1) && element.NumChildren.V <= 1
		if !isChain || repetition == types.Repeated && l.isList {
			return nil
		}

		if repetition != types.Required {
			l.present++
		}
		if repetition == types.Repeated {
			l.isList = true
			l.entry = l.present
		}
	}

	if c.holds == nested && l.isList {
		l.element = path[len(path)-1]
		if l.chooseFormat(c.hint) != nil {
			return nil
		}
	}
	if l.write == nil {
		return nil
	}
	return l
}

func (l *leaf) physicalType() parquet.Type {
	if l.element.Type.V == types.FixedLenByteArray {
		return parquet.FixedLenByteArrayType(int(l.element.TypeLength.V))
	}
	return map[types.Type]parquet.Type{
		types.Boolean: parquet.BooleanType, types.Int32: parquet.Int32Type, types.Int64: parquet.Int64Type,
		types.Int96: parquet.Int96Type, types.Float: parquet.FloatType, types.Double: parquet.DoubleType,
		types.ByteArray: parquet.ByteArrayType,
	}[l.element.Type.V]
}

// number returns a value as a float. One that is no number is NaN.
func (l *leaf) number(v parquet.Value) float64 {
	value, err := strconv.ParseFloat(l.write(v), 64)
	if err != nil && !math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}

// values is those of a page or a dictionary, as numbers or as cells. A page may hold a whole row group,
// so plain numbers and entries of a dictionary are converted only as they are asked for.
type values struct {
	numbers []float64
	cells   []string

	plain      []byte
	convert    converter // nil unless plain has the numbers
	indexes    []int32
	dictionary *values // nil unless the indexes point into it

	stored encoding.Values
}

// converter returns one of the numbers in the encoding PLAIN.
type converter func(plain []byte, at int) float64

// converter returns how the usual types become floats without being written out, and their size; or nil.
func (l *leaf) converter() (convert converter, size int) {
	order := binary.LittleEndian
	switch l.element.Type.V {
	case types.Double:
		return func(plain []byte, at int) float64 { return math.Float64frombits(order.Uint64(plain[8*at:])) }, 8
	case types.Float:
		return func(plain []byte, at int) float64 {
			return float64(math.Float32frombits(order.Uint32(plain[4*at:])))
		}, 4
	case types.Int32:
		whole := l.wholeConverter(func(n int64) parquet.Value { return parquet.Int32Value(int32(n)) })
		return func(plain []byte, at int) float64 { return whole(int64(int32(order.Uint32(plain[4*at:])))) }, 4
	case types.Int64:
		whole := l.wholeConverter(parquet.Int64Value)
		return func(plain []byte, at int) float64 { return whole(int64(order.Uint64(plain[8*at:]))) }, 8
	}
	return nil, 0
}

// wholeConverter divides where both numbers are exact floats, which rounds correctly, and else goes by the text.
func (l *leaf) wholeConverter(valueOf func(int64) parquet.Value) func(int64) float64 {
	const mostExact, mostExactScale = 1 << 53, 22

	least := int64(-mostExact)
	scale := 0
	switch logical := logicalType(l.element).(type) {
	case *types.DecimalType:
		scale = int(logical.Scale)
	case *types.IntType:
		if !logical.IsSigned {
			least = 0
		}
	}

	divisor := math.Pow10(scale)
	return func(n int64) float64 {
		if n < least || n > mostExact || scale < 0 || scale > mostExactScale {
			return l.number(valueOf(n))
		}
		return float64(n) / divisor
	}
}

func (v *values) number(at int) float64 {
	switch {
	case v.dictionary != nil:
		return v.dictionary.numbers[v.indexes[at]]
	case v.convert != nil:
		return v.convert(v.plain, at)
	}
	return v.numbers[at]
}

func (v *values) cell(at int) string {
	if v.dictionary != nil {
		return v.dictionary.cells[v.indexes[at]]
	}
	return v.cells[at]
}

func (v *values) reset() {
	*v = values{numbers: v.numbers[:0], cells: v.cells[:0], indexes: v.indexes[:0], stored: v.stored}
}

// detach converts count numbers, so that they outlive their page.
func (v *values) detach(count int) {
	for at := 0; at < count && v.convert != nil; at++ {
		v.numbers = append(v.numbers, v.number(at))
	}
	v.convert = nil
}

var errFewValues = errors.New("a page has too few values")

func countOf(levels []byte, level byte) int { return bytes.Count(levels, []byte{level}) }

func (v *values) decode(l *leaf, data []byte, how types.Encoding, count int) (err error) {
	v.reset()
	if count == 0 {
		return nil
	}

	convert, size := l.converter()
	isConverted := l.asNumbers && convert != nil
	if !isConverted || how != types.Plain {
		kind := l.physicalType()
		buffer, offsets := v.stored.Data()
		v.stored, err = kind.Decode(kind.NewValues(buffer[:0], offsets[:0]), data, parquet.LookupEncoding(how))
		if err != nil {
			return err
		}
		if !isConverted {
			return v.takeEach(l, kind.NewPage(0, count, v.stored).Values(), count)
		}
		data, _ = v.stored.Data()
	}

	if len(data) < count*size {
		return errFewValues
	}
	v.plain = data
	v.convert = convert
	return nil
}

func (v *values) takeEach(l *leaf, reader parquet.ValueReader, count int) error {
	batch := make([]parquet.Value, 256)

	for count > 0 {
		n, err := reader.ReadValues(batch[:min(count, len(batch))])
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if n == 0 {
			return errFewValues
		}

		for _, value := range batch[:n] {
			if l.asNumbers {
				v.numbers = append(v.numbers, l.number(value))
			} else {
				v.cells = append(v.cells, l.write(value))
			}
		}
		count -= n
	}
	return nil
}

func (v *values) lookUp(dictionary *values, data []byte, count int) (err error) {
	v.reset()
	if count == 0 {
		return nil
	}
	if dictionary == nil {
		return errors.New("a page lacks its dictionary")
	}

	v.indexes, err = parquet.RLEDictionary.DecodeInt32(v.indexes[:0], data)
	if err != nil {
		return err
	}
	if len(v.indexes) < count {
		return errFewValues
	}

	entries := len(dictionary.numbers) + len(dictionary.cells)
	if slices.Min(v.indexes[:count]) < 0 || int(slices.Max(v.indexes[:count])) >= entries {
		return errors.New("a page points outside its dictionary")
	}
	v.dictionary = dictionary
	return nil
}

// vectorCell writes a list as a cell that reads back exactly.
func vectorCell(numbers []float64) string {
	cell := []byte{'['}
	for k, number := range numbers {
		if k > 0 {
			cell = append(cell, ';')
		}
		if math.IsNaN(number) {
			cell = append(cell, "NaN"...)
		}
		cell = append(cell, notation.Format(number, 64)...)
	}
	return string(append(cell, ']'))
}
