package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/ooxml"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

const (
	maxUnpacked = 512 << 20

	// A sheet whose cells carry their addresses packs to about a tenth. Parts that pack
	// more than mostPacking times may have maxRepetitive bytes together.
	mostPacking   = 100
	maxRepetitive = 32 << 20
)

// workbook is what the sheets of a file share.
type workbook struct {
	path  string
	parts map[string]*zip.File

	tabs     []tab
	strings  []string
	showings []showing // by a cell's style number
	date1904 bool
	stale    bool // its writer asks for a calculation on opening

	textSize    int // of the sheets read so far
	textLimit   tables.TextLimit
	usedStrings []bool
	repeats     tables.Repeats
}

// tab is a sheet as the workbook lists it.
type tab struct {
	name   string
	part   string
	hidden bool
}

// link is a part's reference to another.
type link struct {
	id   string
	kind string
	part string
}

func openWorkbook(ctx context.Context, name string, data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, sdk.BadOption("path", "%s is no .xlsx workbook, or is damaged or encrypted; "+
			"save it as .xlsx without a password, or use the source csv for text", name)
	}

	if err := checkUnpacked(name, archive.File, uint64(len(data))); err != nil {
		return nil, err
	}

	book := &workbook{path: name, parts: map[string]*zip.File{}, textLimit: tables.TextLimitOf(int64(len(data)))}
	for _, part := range archive.File {
		book.parts[partName("", part.Name)] = part
	}

	if err := book.readSharedParts(ctx); err != nil {
		return nil, explain(ctx, name, err)
	}
	return book, nil
}

// checkUnpacked goes by the sizes in the archive's directory, which the reading of a part enforces.
func checkUnpacked(name string, parts []*zip.File, stored uint64) error {
	var total, repetitive uint64

	for _, part := range parts {
		size := min(part.UncompressedSize64, maxUnpacked+1)
		total += size
		if size > mostPacking*min(part.CompressedSize64, stored) {
			repetitive += size
		}

		switch {
		case total > maxUnpacked:
			return sdk.BadOption("path", "decompressed, %s is past the limit of %d MiB; "+
				"export the table as CSV or Parquet", name, maxUnpacked>>20)
		case repetitive > maxRepetitive:
			return sdk.BadOption("path", "with its part %q, %s is past the limit of %d MiB for parts that "+
				"decompress to over %d times their size; save it again in a spreadsheet program, "+
				"or export the table as CSV", part.Name, name, maxRepetitive>>20, mostPacking)
		}
	}
	return nil
}

// explain turns a fault of the format into a message with the fix.
func explain(ctx context.Context, origin string, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if _, explained := errors.AsType[*sdk.InputError](err); explained {
		return err
	}
	return sdk.BadOption("path", "%s cannot be read as a workbook (%v); "+
		"it may be cut short or damaged, so fetch it or save it again as .xlsx", origin, err)
}

// partName resolves a reference from a folder. Writers differ in letter case and slashes.
func partName(folder, target string) string {
	target = strings.ToLower(strings.ReplaceAll(target, `\`, "/"))
	if strings.HasPrefix(target, "/") {
		folder = ""
	}
	return path.Join("/", folder, target)
}

func (b *workbook) scan(ctx context.Context, part string, visit func(*scanner, xml.StartElement) error) error {
	file, ok := b.parts[part]
	if !ok {
		return fmt.Errorf("its part %q is missing", part)
	}

	document, err := file.Open()
	if err != nil {
		return err
	}
	defer document.Close()

	return scan(ctx, document, visit)
}

func (b *workbook) links(ctx context.Context, from string) ([]link, error) {
	folder, name := path.Split(from)

	var links []link
	err := b.scan(ctx, folder+"_rels/"+name+".rels", func(_ *scanner, element xml.StartElement) error {
		links = append(links, link{
			id:   attribute(element, "Id"),
			kind: path.Base(attribute(element, "Type")),
			part: partName(folder, attribute(element, "Target")),
		})
		return nil
	})
	return links, err
}

// linked returns the part of a kind. Some writers rely on the usual name, and list none.
func linked(links []link, kind, usual string) string {
	for _, link := range links {
		if link.kind == kind {
			return link.part
		}
	}
	return usual
}

func (b *workbook) readSharedParts(ctx context.Context) error {
	links, err := b.links(ctx, "/")
	if err != nil {
		return err
	}

	index := linked(links, "officeDocument", "/xl/workbook.xml")
	if path.Ext(index) == ".bin" {
		return sdk.BadOption("path", "%s is a binary workbook (.xlsb); save it as .xlsx", b.path)
	}

	links, err = b.links(ctx, index)
	if err != nil {
		return err
	}
	if err := b.readIndex(ctx, index, links); err != nil {
		return err
	}

	// Either part may be absent. A cell that needs it is then refused.
	if part := linked(links, "styles", "/xl/styles.xml"); b.parts[part] != nil {
		if err := b.readStyles(ctx, part); err != nil {
			return err
		}
	}
	if part := linked(links, "sharedStrings", "/xl/sharedstrings.xml"); b.parts[part] != nil {
		return b.readStrings(ctx, part)
	}
	return nil
}

func (b *workbook) readIndex(ctx context.Context, part string, links []link) error {
	byID := map[string]link{}
	for _, link := range links {
		byID[link.id] = link
	}

	claimed := map[string]bool{}
	addTab := func(element xml.StartElement) error {
		name := ooxml.Unescape(attribute(element, "name"))
		link, ok := byID[attribute(element, "id")]
		if !ok || claimed[link.part] {
			return fmt.Errorf("the sheet %q has no part of its own", name)
		}
		claimed[link.part] = true

		if link.kind != "chartsheet" {
			state := attribute(element, "state")
			b.tabs = append(b.tabs, tab{name: name, part: link.part, hidden: state != "" && state != "visible"})
		}
		return nil
	}

	return b.scan(ctx, part, func(s *scanner, element xml.StartElement) error {
		switch element.Name.Local {
		case "workbookPr":
			b.date1904 = isSet(element, "date1904")
		case "calcPr":
			b.stale = isSet(element, "fullCalcOnLoad")
		case "sheets":
			return s.each("sheet", addTab)
		}
		return nil
	})
}

func (b *workbook) readStyles(ctx context.Context, part string) error {
	custom := map[int]showing{}
	var formats []int

	err := b.scan(ctx, part, func(s *scanner, element xml.StartElement) error {
		switch element.Name.Local {
		case "numFmts":
			return s.each("numFmt", func(format xml.StartElement) error {
				custom[formatID(format)] = showingOf(attribute(format, "formatCode"))
				return nil
			})
		case "cellXfs":
			return s.each("xf", func(style xml.StartElement) error {
				formats = append(formats, formatID(style))
				return nil
			})
		}
		return nil
	})

	for _, id := range formats {
		shown, ok := custom[id]
		if !ok {
			shown = builtInShowing(id)
		}
		b.showings = append(b.showings, shown)
	}
	return err
}

func formatID(element xml.StartElement) int {
	id, _ := strconv.Atoi(attribute(element, "numFmtId")) // none is 0, the general format
	return id
}

func (b *workbook) readStrings(ctx context.Context, part string) error {
	return b.scan(ctx, part, func(s *scanner, element xml.StartElement) error {
		if element.Name.Local != "si" {
			return nil
		}
		if len(b.strings) == tables.MaxRows {
			return sdk.BadOption("path", "%s is past the limit of %d different texts; split it", b.path, tables.MaxRows)
		}

		text, err := s.richText()
		b.strings = append(b.strings, text)
		b.usedStrings = append(b.usedStrings, false)
		return err
	})
}

func (b *workbook) sheetNames() []string {
	names := make([]string, len(b.tabs))
	for i, tab := range b.tabs {
		names[i] = tab.name
	}
	return names
}
