package xlsx

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/riskpipe/riskpipe/internal/base/ooxml"
)

const (
	maxText  = 4 << 20 // of one cell or tag; Excel's own limit is 32,767 characters
	maxDepth = 100
)

var errLongText = fmt.Errorf("a text is past the limit of %d MiB", maxText>>20)

// scanner streams the XML of one part. A spreadsheet library's row iterator would hide the cells' types,
// their formulas, and the fact that a part ends early.
type scanner struct {
	decoder *xml.Decoder
	input   *meteredReader
	stopped func() error
	depth   int
	buffer  []byte
}

// meteredReader fails once one token has taken too much, since the decoder holds a token whole.
type meteredReader struct {
	io.Reader
	taken int
}

func (m *meteredReader) Read(buffer []byte) (int, error) {
	if m.taken > maxText {
		return 0, errLongText
	}

	n, err := m.Reader.Read(buffer)
	m.taken += n
	return n, err
}

// visitor takes an element. What it leaves unread of it is skipped.
type visitor func(element xml.StartElement) error

// scan visits the children of a document's root, and reads to the end, where the archive checks its sum.
func scan(ctx context.Context, document io.Reader, visit func(*scanner, xml.StartElement) error) error {
	s := &scanner{input: &meteredReader{Reader: document}, stopped: ctx.Err}
	s.decoder = xml.NewDecoder(s.input)
	s.decoder.CharsetReader = decodeCharset

	roots := 0
	err := s.children(func(xml.StartElement) error {
		roots++
		return s.children(func(element xml.StartElement) error { return visit(s, element) })
	})

	switch {
	case !errors.Is(err, io.EOF):
		return err
	case roots != 1:
		return errors.New("it is not one XML document")
	}
	return nil
}

func decodeCharset(label string, input io.Reader) (io.Reader, error) {
	if strings.EqualFold(label, "utf-16") {
		return input, nil // the declaration was legible as UTF-8, so it is mistaken
	}

	encoding, err := htmlindex.Get(label)
	if err != nil {
		return nil, err
	}
	return encoding.NewDecoder().Reader(input), nil
}

func (s *scanner) next() (xml.Token, error) {
	if s.input.taken > 0 {
		s.input.taken = 0
		if err := s.stopped(); err != nil {
			return nil, err
		}
	}

	token, err := s.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		s.depth++
	case xml.EndElement:
		s.depth--
	}

	if s.depth > maxDepth {
		return nil, fmt.Errorf("its elements nest past the limit of %d levels", maxDepth)
	}
	return token, err
}

// children visits the elements directly inside the one that was just opened, up to its end.
func (s *scanner) children(visit visitor) error {
	for parent := s.depth; s.depth >= parent; {
		token, err := s.next()
		if err != nil {
			return err
		}

		if element, ok := token.(xml.StartElement); ok && s.depth == parent+1 {
			if err := visit(element); err != nil {
				return err
			}
		}
	}
	return nil
}

// each is children for the elements of one name.
func (s *scanner) each(name string, visit visitor) error {
	return s.children(func(element xml.StartElement) error {
		if element.Name.Local != name {
			return nil
		}
		return visit(element)
	})
}

// collect adds the text of the open element to the buffer.
func (s *scanner) collect() error {
	for parent := s.depth; s.depth >= parent; {
		token, err := s.next()
		if err != nil {
			return err
		}

		if text, ok := token.(xml.CharData); ok {
			s.buffer = append(s.buffer, text...)
		}
		if len(s.buffer) > maxText {
			return errLongText
		}
	}
	return nil
}

// text returns the text of the open element.
func (s *scanner) text() (string, error) {
	s.buffer = s.buffer[:0]
	err := s.collect()
	return string(s.buffer), err
}

// richText returns a string that may be in several runs, without its phonetic guide.
func (s *scanner) richText() (string, error) {
	s.buffer = s.buffer[:0]
	err := s.children(func(element xml.StartElement) error {
		switch element.Name.Local {
		case "t":
			return s.collect()
		case "r":
			return s.each("t", func(xml.StartElement) error { return s.collect() })
		}
		return nil
	})
	return ooxml.Unescape(string(s.buffer)), err
}

func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name && attr.Name.Space != "xmlns" {
			return attr.Value
		}
	}
	return ""
}

func isSet(element xml.StartElement, name string) bool {
	return isTrue(attribute(element, name))
}

func isTrue(value string) bool { return value == "1" || strings.EqualFold(value, "true") }
