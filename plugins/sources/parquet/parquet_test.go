package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	types "github.com/parquet-go/parquet-go/format"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

type (
	pair struct {
		A   *float64 `parquet:"1001"`
		Key *int64   `parquet:"key"`
	}
	stamps struct {
		A int64 `parquet:"a,timestamp(millisecond)"`
		B int64 `parquet:"b,timestamp(millisecond)"`
	}
	half struct {
		A [2]byte `parquet:"a"`
	}
	trade struct {
		Desk  string  `parquet:"desk,dict"`
		Value float64 `parquet:"value"`
	}
)

func pandas(text string) parquet.WriterOption { return parquet.KeyValueMetadata("pandas", text) }

func zoned(name, zone string) flatField {
	return arrowField(name, 10, flatRecord(flatField{scalar: 1}, flatText(zone)))
}

func TestColumns(t *testing.T) {
	type mixed struct {
		List   []int32             `parquet:"list,list"`
		Record struct{ X, Y bool } `parquet:"record"`
		Count  uint32              `parquet:"count"`
		Cents  int32               `parquet:"cents,decimal(2:9)"`
		Clock  int32               `parquet:"clock,time(millisecond)"`
		Day    int32               `parquet:"day,date"`
	}

	evening := time.Date(2024, 6, 2, 22, 0, 0, 0, time.UTC).UnixMilli()
	evenings := []stamps{{evening, evening}}
	one := []pair{{new(1.125), new(int64(653))}}
	halves := []half{{[2]byte{0x00, 0xc3}}, {[2]byte{0x00, 0x7e}}}
	period := arrowField("key", 2, flatRecord(),
		flatRecord(flatText("ARROW:extension:name"), flatText("pandas.period")),
		flatRecord(flatText("ARROW:extension:metadata"), flatText(`{"freq": "M"}`)))

	for name, test := range map[string]struct {
		file []byte
		want string
	}{
		"null rows":     {encode(t, []pair{{}, one[0], {}}), "1001|key;|;1.1250|653;|"},
		"a named index": {encode(t, one, pandas(`{"index_columns": ["key"]}`)), "key*|1001;653|1.1250"},
		"a range index": {
			encode(t, one, pandas(`{"index_columns": [{"kind": "range", "name": "key"}], "columns": [{"name": NaN}]}`)),
			"1001|key;1.1250|653",
		},
		"pandas periods": {
			encode(t, one, pandas(`{"columns": [{"name": null, "field_name": "key", "numpy_type": "period[M]"}]}`)),
			"key|1001;2024-06-30|1.1250",
		},
		"Arrow periods": {encode(t, one, arrowMetadata(period)), "key|1001;2024-06-30|1.1250"},
		"Arrow seconds": {
			encode(t, one, arrowMetadata(arrowField("key", 10, flatRecord()))),
			"key|1001;1970-01-01 00:10:53|1.1250",
		},
		"Arrow zones": {
			encode(t, evenings, arrowMetadata(zoned("a", "CET"), zoned("b", "-05:30"))),
			"a|b;2024-06-03 00:00:00|2024-06-02 16:30:00",
		},
		"a pandas zone": {
			encode(t, evenings, pandas(`{"columns": [{"name": "b", "metadata": {"timezone": "Asia/Tokyo"}}]}`)),
			"a|b;2024-06-02 22:00:00|2024-06-03 07:00:00",
		},
		"Arrow half floats": {encode(t, halves, arrowMetadata(arrowField("a", 3, flatRecord()))), "a;-3.5;"},
		"half floats": {
			withFooter(t, encode(t, halves), func(footer *types.FileMetaData) {
				footer.Schema[1].LogicalType.Value = &types.Float16Type{}
			}),
			"a;-3.5;",
		},
		"other types": {
			encode(t, []mixed{{List: []int32{1, 2}, Count: math.MaxUint32, Cents: -150, Clock: 9e6, Day: -1}}),
			"day|list|record|count|cents|clock;1969-12-31|#NESTED!|#NESTED!|4294967295|-150e-2|02:30:00",
		},
	} {
		got, err := dumpFile(t, test.file)
		if err != nil || got != test.want {
			t.Errorf("%s: %q, %v; want %q", name, got, err, test.want)
		}
	}
}

func TestPeriods(t *testing.T) {
	for _, test := range []struct {
		frequency string
		ordinal   int64
		want      string
	}{
		{"D", 19877, "2024-06-03"}, {"D", -1, "1969-12-31"}, {"2D", 0, "1970-01-02"},
		{"B", 0, "1970-01-01"}, {"B", 2, "1970-01-05"}, {"B", -4, "1969-12-26"},
		{"W-SUN", 1, "1970-01-04"}, {"W", 2, "1970-01-11"}, {"W-FRI", 0, "1970-01-02"},
		{"M", 649, "2024-02-29"}, {"M", -1, "1969-12-31"},
		{"Q-DEC", 217, "2024-06-30"}, {"Q-MAR", 216, "2023-06-30"},
		{"Y-DEC", 54, "2024-12-31"}, {"A-JUN", 54, "2024-06-30"},
		{"h", 25, "1970-01-02 01:00:00"},
	} {
		date, layout := periodDates(test.frequency)
		if got := date(test.ordinal).UTC().Format(layout); got != test.want {
			t.Errorf("period %d of %s is %s, want %s", test.ordinal, test.frequency, got, test.want)
		}
	}
}

func TestHalfFloats(t *testing.T) {
	for bits, want := range map[uint16]float64{0: 0, 1: 0x1p-24, 0x3c00: 1, 0x7bff: 65504, 0xfc00: math.Inf(-1)} {
		if got := halfFloat(bits); got != want {
			t.Errorf("%#x is %v, want %v", bits, got, want)
		}
	}
}

func allCodecs() []compress.Codec {
	return []compress.Codec{
		&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw,
		legacyCodec{bareBlock}, legacyCodec{hadoopFrame},
	}
}

func randomPairs(random *rand.Rand) (rows []pair, want string) {
	want = "1001|key"
	for i := range 300 {
		if i >= 100 && i < 200 || random.IntN(5) == 0 { // the long run leaves pages without a value
			rows = append(rows, pair{})
			want += ";|"
			continue
		}

		row := pair{new(random.NormFloat64()), new(random.Int64N(9))}
		rows = append(rows, row)
		want += fmt.Sprintf(";%s|%d", notation.Format(*row.A, 64), *row.Key)
	}
	return rows, want
}

func TestRandomTablesReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))

	for _, codec := range allCodecs() {
		for version := 1; version <= 2; version++ {
			rows, want := randomPairs(random)
			file := encode(t, rows, parquet.Compression(codec), parquet.DataPageVersion(version),
				parquet.PageBufferSize(256), parquet.MaxRowsPerRowGroup(100))

			got, err := dumpFile(t, file)
			if err != nil || got != want {
				t.Errorf("%s, version %d: %v\n%s\nwant\n%s", codec, version, err, got, want)
			}
		}
	}
}

// The library writes checksums, so damage to a page never changes a value in silence.
func TestDamageToAPageIsRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	flips := 20
	if testing.Short() {
		flips = 3
	}

	for _, codec := range allCodecs() {
		rows, want := randomPairs(random)
		whole := encode(t, rows, parquet.Compression(codec))

		for range flips {
			file := bytes.Clone(whole)
			file[100+random.IntN(800)] ^= 1 << random.IntN(8)

			got, err := dumpFile(t, file)
			if _, refused := errors.AsType[*sdk.InputError](err); !refused && got != want {
				t.Errorf("%s: %v\n%s", codec, err, got)
			}
		}
	}
}

func TestAPageMustHaveItsStatedSize(t *testing.T) {
	page := bytes.Repeat([]byte("riskpipe"), 100)

	for _, codec := range allCodecs()[1:] {
		packed, err := codec.Encode(nil, page)
		must(t, err)

		var d decompressor
		for _, size := range []int{len(page) - 1, len(page) + 1} {
			if d.decompress(make([]byte, size), packed, codec.CompressionCodec()) == nil {
				t.Errorf("%s decompressed %d bytes to %d", codec, len(page), size)
			}
		}
		d.close()
	}
}

func TestRefusals(t *testing.T) {
	small := encode(t, []trade{{"a", 1}, {"b", 2}})
	changed := func(change func(*types.FileMetaData)) []byte { return withFooter(t, small, change) }
	longName := []trade{{Desk: strings.Repeat("x", 1<<17)}}

	for want, file := range map[string][]byte{
		"its end is missing":            small[:len(small)-1],
		"is encrypted":                  []byte("PARE....PARE"),
		`unknown time zone "Mars/Base"`: encode(t, []stamps{{}}, arrowMetadata(zoned("a", "Mars/Base"))),
		`unknown time zone "Local"`:     encode(t, []stamps{{}}, arrowMetadata(zoned("a", "Local"))),
		"Arrow schema cannot be read":   encode(t, []stamps{{}}, parquet.KeyValueMetadata("ARROW:schema", "/////w==")),
		`unknown frequency "X"`: encode(t, []pair{{}},
			pandas(`{"columns": [{"name": "key", "numpy_type": "period[X]"}]}`)),
		"1 rows are missing": changed(func(f *types.FileMetaData) { f.RowGroups[0].NumRows++ }),
		"more values than there are": changed(func(f *types.FileMetaData) {
			f.NumRows = 0
			f.RowGroups[0].NumRows--
		}),
		"announces 3 rows": changed(func(f *types.FileMetaData) { f.NumRows++ }),
		"past the limit of 20000000": changed(func(f *types.FileMetaData) {
			f.RowGroups[0].NumRows = math.MaxInt64
		}),
		"compressed with LZO": changed(func(f *types.FileMetaData) {
			f.RowGroups[0].Columns[0].MetaData.Codec = types.LZO
		}),
		"128 MiB for repeats": encode(t, slices.Repeat(longName, 2000), parquet.Compression(&parquet.Zstd)),
		"its pages take 900 MiB": changed(func(f *types.FileMetaData) {
			f.RowGroups[0].Columns[0].MetaData.TotalUncompressedSize = 900 << 20
		}),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := dumpFile(t, file)
		runtime.ReadMemStats(&after)

		if _, ok := errors.AsType[*sdk.InputError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
		if used := (after.TotalAlloc - before.TotalAlloc) >> 20; used > 64 {
			t.Errorf("%q took %d MiB", want, used)
		}
	}
}

func TestFolders(t *testing.T) {
	type reordered struct {
		Value int32  `parquet:"value"`
		Desk  string `parquet:"desk"`
	}

	first := encode(t, []trade{{"a", 1}, {"b", 2}})
	root := folderOf(t, map[string][]byte{
		"book=EQ%2F1/part-0.parquet":             first,
		"book=EQ%2F1/desk=ignored/000000_0":      encode(t, []reordered{{3, "c"}}),
		"book=__HIVE_DEFAULT_PARTITION__/z.parq": first,
		"_temporary/part-0.parquet":              first,
		"_SUCCESS":                               nil,
		".part-0.parquet.crc":                    nil,
		"README.txt":                             []byte("notes"),
	})

	got, err := dump(t, root)
	must(t, err)
	if want := "value|desk|book*;3|c|EQ/1;1|a|EQ/1;2|b|EQ/1;1|a|;2|b|"; got != want {
		t.Errorf("the folder reads as %q, want %q", got, want)
	}

	data, err := openDataset(t.Context(), root, sdk.Request{})
	must(t, err)
	grid := data.newGrid()

	name := filepath.Join(root, "book=EQ%2F1/part-0.parquet")
	second := tables.Part{Name: name, SHA256: inputfile.Hash(first), Rows: 2}
	if len(grid.Parts) != 3 || grid.Parts[1] != second {
		t.Errorf("the parts are %v, want three with %v second", grid.Parts, second)
	}
	if !slices.Contains(grid.Notes, "Files that are not Parquet are left out: README.txt.") {
		t.Errorf("the notes are %q", grid.Notes)
	}
}

func TestFoldersThatAreRefused(t *testing.T) {
	type (
		narrow struct {
			Desk string `parquet:"desk"`
		}
		retyped struct {
			Desk  string `parquet:"desk"`
			Value string `parquet:"value"`
		}
	)

	good := encode(t, []trade{{"a", 1}})
	fullToTheLimit := withFooter(t, good, func(f *types.FileMetaData) { f.RowGroups[0].NumRows = tables.MaxRows })

	for want, files := range map[string]map[string][]byte{
		"holds no Parquet file":                    {"_SUCCESS": nil},
		"b.parquet is no Parquet file":             {"a.parquet": good, "b.parquet": nil},
		`b.parquet lacks the column "value"`:       {"a.parquet": good, "b.parquet": encode(t, []narrow{{}})},
		`b.parquet has text in the column "value"`: {"a.parquet": good, "b.parquet": encode(t, []retyped{{}})},
		`b.parquet has the column "year"`:          {"a.parquet": good, "year=2024/b.parquet": good},
		"at least 20000001 rows":                   {"a.parquet": good, "b.parquet": fullToTheLimit},
		"rows that were replaced":                  {"a.parquet": good, "_delta_log/0.json": nil},
	} {
		if _, err := dump(t, folderOf(t, files)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
