package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	types "github.com/parquet-go/parquet-go/format"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// format writes a value as a cell.
type format func(parquet.Value) string

// chooseFormat sets how a flat column is written. Its error completes "the column X of FILE …".
func (c *column) chooseFormat(hint hint) error {
	physical := c.element.Type.V
	isWhole := physical == types.Int32 || physical == types.Int64
	isTwoBytes := physical == types.FixedLenByteArray && c.element.TypeLength.V == 2

	c.holds = numbers
	c.write = parquet.Value.String

	switch logical := logicalType(c.element).(type) {
	case *types.NullType:
		c.holds = nulls
		return nil
	case *types.DateType:
		c.holds = dates
		c.write = func(v parquet.Value) string { return day(whole(v)).Format(time.DateOnly) }
		return nil
	case *types.TimestampType:
		return c.asStamps(ticksOf(logical.Unit.Value.Duration()), hint.zone, !logical.IsAdjustedToUTC)
	case *types.TimeType:
		c.holds = texts
		instant := ticksOf(logical.Unit.Value.Duration())
		c.write = func(v parquet.Value) string { return instant(v).UTC().Format(clockLayout) }
		return nil
	case *types.DecimalType:
		c.write = func(v parquet.Value) string { return decimal(v, int(logical.Scale)) }
		return nil
	case *types.UUIDType:
		c.holds = texts
		c.write = uuid
		return nil
	case *types.Float16Type:
		if !isTwoBytes {
			return errors.New("holds half floats that are not two bytes long; write it again")
		}
		hint.halfFloat = true
	case *types.IntType:
		if !logical.IsSigned {
			c.write = unsigned
		}
	}

	switch {
	case physical == types.Float:
		c.write = func(v parquet.Value) string { return notation.Format(float64(v.Float()), 32) }
	case physical == types.Double:
		c.write = func(v parquet.Value) string { return notation.Format(v.Double(), 64) }
	case physical == types.Int96:
		return c.asStamps(julianInstant, hint.zone, hint.naive)
	case isTwoBytes && hint.halfFloat:
		c.write = func(v parquet.Value) string {
			return notation.Format(halfFloat(binary.LittleEndian.Uint16(v.ByteArray())), 64)
		}
	case isWhole && hint.period != "":
		return c.asPeriods(hint.period)
	case isWhole && hint.tick != 0:
		return c.asStamps(ticksOf(hint.tick), hint.zone, hint.naive)
	case !isWhole:
		c.holds = texts
	}
	return nil
}

// logicalType returns a column's annotation, also where an old writer gave it in the earlier form.
func logicalType(element types.SchemaElement) types.LogicalTypeValue {
	if element.LogicalType.Value != nil || !element.ConvertedType.Valid {
		return element.LogicalType.Value
	}

	switch element.ConvertedType.V {
	case deprecated.Date:
		return &types.DateType{}
	case deprecated.Decimal:
		return &types.DecimalType{Scale: element.Scale.V}
	case deprecated.TimestampMillis:
		return &types.TimestampType{IsAdjustedToUTC: true, Unit: parquet.Millisecond.TimeUnit()}
	case deprecated.TimestampMicros:
		return &types.TimestampType{IsAdjustedToUTC: true, Unit: parquet.Microsecond.TimeUnit()}
	case deprecated.TimeMillis:
		return &types.TimeType{Unit: parquet.Millisecond.TimeUnit()}
	case deprecated.TimeMicros:
		return &types.TimeType{Unit: parquet.Microsecond.TimeUnit()}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &types.IntType{IsSigned: false}
	}
	return nil
}

func whole(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func unsigned(v parquet.Value) string {
	if v.Kind() == parquet.Int32 {
		return strconv.FormatUint(uint64(v.Uint32()), 10)
	}
	return strconv.FormatUint(v.Uint64(), 10)
}

func uuid(v parquet.Value) string {
	b := v.ByteArray()
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

func decimal(v parquet.Value, scale int) string {
	unscaled := new(big.Int)
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		unscaled.SetInt64(whole(v))
	} else {
		data := v.ByteArray() // big-endian, two's complement
		unscaled.SetBytes(data)
		if len(data) > 0 && data[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
		}
	}

	if scale == 0 {
		return unscaled.String()
	}
	return fmt.Sprintf("%de%d", unscaled, -scale)
}

// halfFloat reads IEEE 754 binary16: a sign, five bits of exponent and ten of fraction.
func halfFloat(bits uint16) float64 {
	exponent := int(bits >> 10 & 0x1f)
	fraction := float64(bits & 0x3ff)

	var size float64
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		size = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		size = math.Inf(1)
	default:
		return math.NaN()
	}

	if bits>>15 == 1 {
		return -size
	}
	return size
}
