package parquet

import (
	"encoding/base64"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"time"
	_ "time/tzdata" // not every machine has the zones

	"github.com/parquet-go/parquet-go"
	types "github.com/parquet-go/parquet-go/format"

	"github.com/riskpipe/riskpipe/internal/tables"
)

// format writes a value as a cell.
type format func(parquet.Value) string

func formatOf(t parquet.Type, zone *time.Location) (write format, isDate bool) {
	const stamp, unixEpochJulianDay, secondsPerDay = "2006-01-02 15:04:05.999999999", 2440588, 86400
	switch t.Kind() {
	case parquet.Int96:
		return func(v parquet.Value) string {
			words := v.Int96()
			return time.Unix((int64(words[2])-unixEpochJulianDay)*secondsPerDay, int64(words[1])<<32|int64(words[0])).In(zone).Format(stamp)
		}, true
	case parquet.Float:
		return func(v parquet.Value) string { return tables.Number(float64(v.Float()), 32) }, false
	case parquet.Double:
		return func(v parquet.Value) string { return tables.Number(v.Double(), 64) }, false
	}
	if t.LogicalType() == nil {
		return parquet.Value.String, false
	}
	switch logical := t.LogicalType().Value.(type) {
	case *types.DateType:
		return func(v parquet.Value) string {
			return time.Unix(int64(v.Int32())*secondsPerDay, 0).UTC().Format(time.DateOnly)
		}, true
	case *types.TimestampType:
		perSecond := int64(time.Second / logical.Unit.Value.Duration())
		if !logical.IsAdjustedToUTC {
			zone = time.UTC // a local time, stored as it reads
		}
		return func(v parquet.Value) string {
			return time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond)).In(zone).Format(stamp)
		}, true
	case *types.DecimalType:
		return func(v parquet.Value) string { return decimal(v, int(logical.Scale)) }, false
	case *types.IntType:
		if logical.IsSigned {
			break
		}
		return func(v parquet.Value) string {
			return strconv.FormatUint(v.Uint64()<<(64-t.Length())>>(64-t.Length()), 10)
		}, false
	}
	return parquet.Value.String, false
}

func decimal(v parquet.Value, scale int) string {
	unscaled := new(big.Int)
	switch v.Kind() {
	case parquet.Int32:
		unscaled.SetInt64(int64(v.Int32()))
	case parquet.Int64:
		unscaled.SetInt64(v.Int64())
	default:
		data := v.ByteArray() // big-endian, two's complement
		if unscaled.SetBytes(data); len(data) > 0 && data[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
		}
	}
	if scale == 0 {
		return unscaled.String()
	}
	return fmt.Sprintf("%de%d", unscaled, -scale)
}

// timeZone returns the zone that pandas or Arrow noted. Parquet itself stores UTC, in which
// midnight in London or Tokyo falls on the day before.
func timeZone(file *parquet.File) *time.Location {
	pandas, _ := file.Lookup("pandas")
	encoded, _ := file.Lookup("ARROW:schema")
	arrow, _ := base64.StdEncoding.DecodeString(encoded) // without it the zone is UTC
	for _, match := range regexp.MustCompile(`"timezone": *"([^"]+)"|\x00([A-Z][A-Za-z]+(?:/[\w+-]+)+|[+-]\d\d:\d\d)\x00`).FindAllStringSubmatch(pandas+string(arrow), -1) {
		if offset, err := time.Parse("-07:00", match[1]+match[2]); err == nil {
			_, seconds := offset.Zone()
			return time.FixedZone("", seconds)
		}
		if zone, err := time.LoadLocation(match[1] + match[2]); err == nil {
			return zone
		}
	}
	return time.UTC
}
