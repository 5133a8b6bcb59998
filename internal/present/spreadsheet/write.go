package spreadsheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"fmt"
	"html"
	"io"
	"strings"
	"time"
)

const (
	mainSpace    = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	linkSpace    = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	packageSpace = "http://schemas.openxmlformats.org/package/2006"

	folder    = "xl/"
	indexPart = "workbook.xml"
	textsPart = "sharedStrings.xml"
)

func sheetPart(place int) string { return fmt.Sprintf("worksheets/sheet%d.xml", place+1) }

// part is a file of the archive.
type part struct {
	name    string
	kind    string // of one that the index links to
	content string
}

// Write returns the file. The same sheets give the same bytes.
func Write(sheets []*Sheet) ([]byte, error) {
	styles := newStyles()
	var texts pool

	var parts []part
	var tabs, names strings.Builder
	for place, sheet := range sheets {
		writer := sheetWriter{Sheet: sheet, styles: styles, texts: &texts}
		content, err := writer.xml(place == 0)
		if err != nil {
			return nil, err
		}

		parts = append(parts, part{sheetPart(place), "worksheet", content})
		fmt.Fprintf(&tabs, `<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, html.EscapeString(sheet.Name), place+1)
		names.WriteString(writer.definedNames(place))
	}

	shared := `<sst xmlns="` + mainSpace + `">` + strings.Join(texts.elements, "") + `</sst>`
	parts = append(parts, part{"styles.xml", "styles", styles.xml()}, part{textsPart, "sharedStrings", shared})

	index := `<workbook xmlns="` + mainSpace + `" xmlns:r="` + linkSpace + `">` +
		`<bookViews><workbookView/></bookViews><sheets>` + tabs.String() + `</sheets>` +
		when(names.Len() > 0, `<definedNames>`+names.String()+`</definedNames>`) + `</workbook>`
	return archive(withContents(index, parts))
}

// withContents adds the files that say where the index and its parts are, and of which type.
func withContents(index string, parts []part) []part {
	const (
		family = "application/vnd.openxmlformats-officedocument.spreadsheetml"
		typed  = `<Override PartName="/%s" ContentType="` + family + `.%s+xml"/>`
		linked = `<Relationship Id="rId%d" Type="` + linkSpace + `/%s" Target="%s"/>`
		links  = `<Relationships xmlns="` + packageSpace + `/relationships">%s</Relationships>`
	)

	var types, targets strings.Builder
	fmt.Fprintf(&types, typed, folder+indexPart, "sheet.main")

	placed := []part{{name: folder + indexPart, content: index}}
	for at, p := range parts {
		fmt.Fprintf(&types, typed, folder+p.name, p.kind)
		fmt.Fprintf(&targets, linked, at+1, p.kind, p.name)
		placed = append(placed, part{name: folder + p.name, content: p.content})
	}

	allTypes := `<Types xmlns="` + packageSpace + `/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Default Extension="xml" ContentType="application/xml"/>` + types.String() + `</Types>`
	return append([]part{
		{name: "[Content_Types].xml", content: allTypes},
		{name: "_rels/.rels", content: fmt.Sprintf(links, fmt.Sprintf(linked, 1, "officeDocument", folder+indexPart))},
		{name: folder + "_rels/" + indexPart + ".rels", content: fmt.Sprintf(links, targets.String())},
	}, placed...)
}

func archive(parts []part) ([]byte, error) {
	earliest := time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC) // that a zip file can hold

	var data bytes.Buffer
	zipped := zip.NewWriter(&data)
	for _, p := range parts {
		file, err := zipped.CreateHeader(&zip.FileHeader{Name: p.name, Method: zip.Deflate, Modified: earliest})
		if err != nil {
			return nil, err
		}
		if _, err := io.WriteString(file, xml.Header+p.content); err != nil {
			return nil, err
		}
	}

	err := zipped.Close()
	return data.Bytes(), err
}
