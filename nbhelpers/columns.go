package nbhelpers

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// maxColumnBytes keeps the parsed file within Binder's memory.
	maxColumnBytes = 32 << 20
	// maxTitleLines is how far down the header is sought.
	maxTitleLines = 50
)

// ReadColumns returns the named columns of a CSV file, which must hold finite numbers. It reads
// the file each time, so a cell that calls it never sees old data.
//
// The header is the first line that has all the names, in any case. Commas, semicolons, tabs
// or bars may separate the cells, and empty rows are skipped. A decimal comma is accepted
// if the numbers show it to be one. An error names the line and the column.
func ReadColumns(path string, names ...string) ([][]float64, error) {
	columns, err := readColumns(path, names)
	if err != nil {
		return nil, fmt.Errorf("nbhelpers: %s: %w", path, err)
	}
	return columns, nil
}

func readColumns(path string, names []string) ([][]float64, error) {
	if len(names) == 0 {
		return nil, errors.New("no column is named")
	}
	lines, err := readLines(path)
	if err != nil {
		return nil, err
	}
	h, err := findHeader(lines, names)
	if err != nil {
		return nil, err
	}
	cells, err := h.cells(lines)
	if err != nil {
		return nil, err
	}
	// Only a number such as 0,5 or 1,25 shows that commas are decimal marks, as 1,250 need not have one.
	commas := slices.ContainsFunc(cells, func(c cell) bool { return decimalComma.MatchString(c.text) && !thousands.MatchString(c.text) })
	columns := make([][]float64, len(names))
	for i, c := range cells {
		j := i % len(names)
		value, err := c.number(commas)
		if err != nil {
			return nil, fmt.Errorf("line %d: %s is %.40q; %w", c.line, names[j], c.text, err)
		}
		columns[j] = append(columns[j], value)
	}
	return columns, nil
}

// readLines decodes UTF-8, or UTF-16 after its mark, with any kind of line end.
func readLines(path string) ([]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxColumnBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(text) > maxColumnBytes:
		return nil, fmt.Errorf("it is over the limit of %d MiB", maxColumnBytes>>20)
	case bytes.ContainsRune(text, 0):
		return nil, errors.New("it is not text; save it as CSV in UTF-8")
	}
	return strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n"), nil
}

// A header says where the wanted columns are.
type header struct {
	line, width int // the line counts from 1
	delimiter   rune
	places      []int
}

func newRecords(text string, delimiter rune) *csv.Reader {
	records := csv.NewReader(strings.NewReader(text))
	records.Comma, records.FieldsPerRecord, records.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return records
}

func findHeader(lines, names []string) (header, error) {
	for i, line := range lines[:min(len(lines), maxTitleLines)] {
		for _, delimiter := range ",;\t|" {
			record, _ := newRecords(line, delimiter).Read() // a line that is not CSV is not the header
			h, repeated := header{line: i + 1, width: len(withoutEmptyEnd(record)), delimiter: delimiter}, ""
			for _, name := range names {
				matches := func(text string) bool { return strings.EqualFold(strings.TrimSpace(text), name) }
				place := slices.IndexFunc(record, matches)
				if h.places = append(h.places, place); slices.ContainsFunc(record[place+1:], matches) {
					repeated = name
				}
			}
			switch {
			case slices.Contains(h.places, -1):
			case repeated != "":
				return header{}, fmt.Errorf("line %d: more than one column is named %q", h.line, repeated)
			default:
				return h, nil
			}
		}
	}
	return header{}, fmt.Errorf("no header has all the columns %q; the first line is %.200q", names, lines[0])
}

func withoutEmptyEnd(record []string) []string {
	for len(record) > 0 && strings.TrimSpace(record[len(record)-1]) == "" {
		record = record[:len(record)-1]
	}
	return record
}

type cell struct {
	line int
	text string
}

// cells returns those of the wanted columns, row by row.
func (h header) cells(lines []string) (cells []cell, err error) {
	// Empty lines in place of the first keep the reader's line numbers true.
	records := newRecords(strings.Repeat("\n", h.line)+strings.Join(lines[h.line:], "\n"), h.delimiter)
	for {
		record, err := records.Read()
		switch {
		case err == io.EOF && cells == nil:
			return nil, errors.New("there are no rows under the header")
		case err == io.EOF:
			return cells, nil
		case err != nil:
			return nil, err
		}
		line, _ := records.FieldPos(0)
		used := len(withoutEmptyEnd(record))
		if used == 0 {
			continue
		}
		if used > h.width || len(record) < h.width {
			return nil, fmt.Errorf("line %d has %d cells, and the header has %d", line, len(record), h.width)
		}
		for _, place := range h.places {
			cells = append(cells, cell{line, strings.TrimSpace(record[place])})
		}
	}
}

var (
	decimalComma = regexp.MustCompile(`^[-+−]?\d*,\d+([eE][-+]?\d+)?$`)
	thousands    = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2},\d{3}$`)
)

func (c cell) number(commas bool) (float64, error) {
	text := strings.Replace(c.text, "−", "-", 1)
	if commas && strings.Contains(text, ".") {
		return 0, errors.New("other numbers have a decimal comma, so write all in one way")
	} else if commas {
		text = strings.Replace(text, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !finite(value) {
		return 0, errors.New("it must be a finite number, with no unit or thousands separator")
	}
	return value, nil
}
