package spreadsheet

import (
	"archive/zip"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/ooxml"
)

// largestPart, in bytes, holds a sheet of as many rows as Excel allows.
const largestPart = 1 << 30

type (
	storedIndex struct {
		Tabs []storedTab `xml:"sheets>sheet"`
	}
	storedTab struct {
		Name string `xml:"name,attr"`
	}
	storedTexts struct {
		Items []struct {
			Text string `xml:"t"`
		} `xml:"si"`
	}
	storedSheet struct {
		Rows []struct {
			Cells []storedCell `xml:"c"`
		} `xml:"sheetData>row"`
	}
	storedCell struct {
		Address string `xml:"r,attr"`
		Type    string `xml:"t,attr"`
		Value   string `xml:"v"`
	}
)

// Read returns the first columns of a sheet in a file from [Write], with numbers as their digits.
// It is no reader for workbooks at large: the source xlsx is.
func Read(file, name string, columns int) ([][]string, error) {
	zipped, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, err
	}

	index, err := readPart[storedIndex](zipped, indexPart)
	if err != nil {
		return nil, err
	}
	place := slices.Index(index.Tabs, storedTab{name})
	if place < 0 {
		return nil, fmt.Errorf("there is no sheet %q", name)
	}

	texts, err := readPart[storedTexts](zipped, textsPart)
	if err != nil {
		return nil, err
	}
	sheet, err := readPart[storedSheet](zipped, sheetPart(place))
	if err != nil {
		return nil, err
	}

	letters := make([]string, columns)
	for column := range letters {
		letters[column] = ooxml.ColumnName(column)
	}

	lines := make([][]string, len(sheet.Rows))
	for at, row := range sheet.Rows {
		lines[at] = make([]string, columns)
		for _, cell := range row.Cells {
			column := slices.Index(letters, strings.TrimRight(cell.Address, "0123456789"))
			if column < 0 {
				continue
			}

			lines[at][column], err = cell.text(texts)
			if err != nil {
				return nil, err
			}
		}
	}
	return lines, nil
}

func (c storedCell) text(texts storedTexts) (string, error) {
	if c.Type != "s" {
		return c.Value, nil
	}

	at, err := strconv.Atoi(c.Value)
	if err != nil || at < 0 || at >= len(texts.Items) {
		return "", fmt.Errorf("the text of cell %s is missing", c.Address)
	}

	text := ooxml.Unescape(texts.Items[at].Text)
	if wasCut(text) {
		return "", fmt.Errorf("the text of cell %s was cut short", c.Address)
	}
	return text, nil
}

func readPart[Stored any](zipped *zip.Reader, name string) (stored Stored, err error) {
	file, err := zipped.Open(folder + name)
	if err != nil {
		return stored, err
	}
	defer file.Close()

	err = xml.NewDecoder(io.LimitReader(file, largestPart)).Decode(&stored)
	return stored, err
}
