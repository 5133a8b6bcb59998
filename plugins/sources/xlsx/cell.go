package xlsx

import (
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/ooxml"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

type cellKind uint8

const (
	textCell cellKind = iota
	numberCell
	dateCell
	uncomputedCell  // a formula without a result
	placeholderCell // a formula with the 0 that its writer stores for every one
)

// cell is a value, written as the table's reader takes it.
type cell struct {
	text    string
	column  int32
	kind    cellKind
	formula bool
	zero    bool // it is stored as the number 0, whatever its format
}

// storedCell is a cell as the file has it.
type storedCell struct {
	kind     string
	style    string
	value    string
	hasValue bool
	formula  bool
	spill    string // the cells that an array formula fills
}

func scanCell(s *scanner, element xml.StartElement) (storedCell, error) {
	stored := storedCell{kind: attribute(element, "t"), style: attribute(element, "s")}

	err := s.children(func(child xml.StartElement) (err error) {
		switch child.Name.Local {
		case "f":
			stored.formula = true
			if kind := attribute(child, "t"); kind == "array" || kind == "dataTable" {
				stored.spill = attribute(child, "ref")
			}
		case "v":
			if !stored.hasValue {
				stored.hasValue = true
				stored.value, err = s.text()
			}
		case "is":
			stored.kind = "inlineStr"
			stored.hasValue = true
			stored.value, err = s.richText()
		}
		return err
	})
	return stored, err
}

// interpret gives a stored cell its meaning. A blank has no text.
func (b *workbook) interpret(stored storedCell) (cell, error) {
	value := strings.TrimSpace(stored.value)
	isText := stored.kind == "str" || stored.kind == "inlineStr"

	switch {
	case stored.formula && (!stored.hasValue || value == "" && !isText):
		return cell{text: tables.Uncomputed, kind: uncomputedCell}, nil
	case value == "":
		return cell{}, nil
	}

	switch stored.kind {
	case "", "n":
		return b.number(value, stored.style)
	case "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(b.strings) {
			return cell{}, fmt.Errorf("it refers to the text %.20q, which the workbook lacks", value)
		}
		if b.usedStrings[index] {
			b.repeats.Add(len(b.strings[index]), 1)
		}
		b.usedStrings[index] = true
		return cell{text: b.strings[index]}, nil
	case "str":
		return cell{text: ooxml.Unescape(stored.value)}, nil
	case "inlineStr", "e":
		return cell{text: stored.value}, nil
	case "d":
		return cell{text: value, kind: dateCell}, nil
	case "b":
		return cell{text: strings.ToUpper(strconv.FormatBool(isTrue(value)))}, nil
	}
	return cell{}, fmt.Errorf("it has the unknown type %.20q", stored.kind)
}

func (b *workbook) number(text, style string) (cell, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		// Some writers leave out a text's type, or store NaN. The table's reader judges those as words.
		return cell{text: text}, nil //nolint:nilerr // see above
	}

	shown, err := b.showingOf(style)
	if err != nil {
		return cell{}, err
	}
	if shown != asNumber {
		if date, ok := serialDate(value, b.date1904); ok {
			// A stamp that is shown as a time keeps its day.
			if shown == asTimeOfDay && value < 1 {
				_, date, _ = strings.Cut(date, " ")
			}
			return cell{text: date, kind: dateCell, zero: value == 0}, nil
		}
	}

	// Whole numbers keep their digits: a long one may be an identifier or a Unix time.
	if strings.ContainsAny(text, ".eE") {
		text = notation.Format(value, 64)
	}
	return cell{text: text, kind: numberCell, zero: value == 0}, nil
}

func (b *workbook) showingOf(style string) (showing, error) {
	if style == "" {
		style = "0"
	}
	if style == "0" && len(b.showings) == 0 {
		return asNumber, nil
	}

	index, err := strconv.Atoi(style)
	if err != nil || index < 0 || index >= len(b.showings) {
		return asNumber, fmt.Errorf("it refers to the style %.20q, which the workbook lacks", style)
	}
	return b.showings[index], nil
}
