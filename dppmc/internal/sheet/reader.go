package sheet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const delimiters = ",;\t|"

// A reader streams the rows under a header, in whatever dialect the file has.
type reader struct {
	source  *source
	records *csv.Reader
	label   label
	names   []string // the keys of the header's cells
	// headerRow and row count from 1, as editors and spreadsheets do.
	headerRow, row int
	checkColumn    int
	cells          []string
	mark           byte // the decimal mark, as the coordinates last showed it
	// rowNames says that rows have been seen to start with a name, for which the header has no cell.
	rowNames bool
}

// newReader reads up to the header, which must have the kind and measure of want.
func newReader(file io.Reader, want label) (*reader, error) {
	source, err := newSource(file)
	if err != nil {
		return nil, err
	}
	r, text := &reader{source: source, mark: '.'}, bufio.NewReader(source)
	for r.records == nil {
		line, err := text.ReadString('\n')
		if r.row++; r.row > maxTitleRows || err == errLongRow || err == io.EOF && line == "" {
			return nil, fmt.Errorf("the file is not a dppmc %s: it has no header with the columns x0 and \"dppmc %[1]s v%d id ...\"",
				want.kind, want.version)
		} else if err != nil && err != io.EOF {
			return nil, err
		}
		if delimiter, ok := r.parseHeader(strings.TrimLeft(line, "\ufeff")); ok {
			r.records, r.headerRow = newRecords(text, delimiter), r.row
		}
	}
	switch got := r.label; {
	case got.kind != want.kind:
		return nil, fmt.Errorf("the file is a dppmc %s, not a %s", got.kind, want.kind)
	case got.version > want.version:
		return nil, fmt.Errorf("the file has version %d of the format, and this release reads up to %d; update dppmc", got.version, want.version)
	case got.measure != want.measure:
		return nil, otherMeasure(got, want)
	}
	return r, nil
}

func otherMeasure(got, want label) error {
	cause := fmt.Sprintf("it has %s, and this is %s", got.text, want.text)
	if got.text == "" || got.text == want.text {
		cause = fmt.Sprintf("it has id %016x, and this is %s, with id %016x", got.measure, want.text, want.measure)
	}
	remedy := "pass the measure for which it was written, or write a new design"
	if want.kind == "journal" {
		remedy = "go back to that measure to resume it, or name a new file for this one"
	}
	return fmt.Errorf("the file is from another measure: %s; %s", cause, remedy)
}

func newRecords(text io.Reader, delimiter rune) *csv.Reader {
	records := csv.NewReader(text)
	records.Comma, records.FieldsPerRecord, records.ReuseRecord = delimiter, -1, true
	records.TrimLeadingSpace = !unicode.IsSpace(delimiter)
	return records
}

// Each trip through R's read.csv and write.csv adds a column of row names. The first is named X,
// and the others X.1, X.2 and so on, which must not be taken for coordinates.
var laterRowNames = regexp.MustCompile(`^X\.\d+$`)

func (r *reader) parseHeader(line string) (delimiter rune, ok bool) {
	// Spaces are the default of R's write.table, which quotes its text.
	for _, delimiter := range delimiters + " " {
		records := newRecords(strings.NewReader(line), delimiter)
		records.LazyQuotes = true
		cells, _ := records.Read() // a line that is not CSV is not the header
		r.names, ok = r.names[:0], false
		afterRowNames := slices.Contains(cells, "X")
		for i, cell := range cells {
			if afterRowNames && laterRowNames.MatchString(cell) {
				cell = "X"
			}
			if r.names = append(r.names, key(cell)); !ok {
				r.label, ok = parseLabel(cell)
				r.checkColumn = i
			}
		}
		if ok && (r.has("x0") || r.label.version > newLabel(r.label.kind, "").version) {
			return delimiter, true
		}
	}
	return 0, false
}

func (r *reader) has(name string) bool { return slices.Contains(r.names, name) }

// columns finds each name, which must be in the header once.
func (r *reader) columns(names []string) ([]int, error) {
	const repeated = -1
	places := make(map[string]int, len(r.names))
	for i, name := range r.names {
		if _, seen := places[name]; seen {
			i = repeated
		}
		places[name] = i
	}
	columns := make([]int, len(names))
	for i, name := range names {
		place, ok := places[name]
		if !ok {
			return nil, fmt.Errorf("row %d: the header has no column %s", r.headerRow, name)
		} else if place == repeated {
			return nil, fmt.Errorf("row %d: the header has more than one column %s", r.headerRow, name)
		}
		columns[i] = place
	}
	return columns, nil
}

// next moves to the next row that is not a copy of the header, as joined files
// have. It reports false at the end.
func (r *reader) next() (ok bool, err error) {
	for {
		r.source.inRow = 0
		r.cells, err = r.records.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return false, fmt.Errorf("row %d: %w", r.headerRow+bad.StartLine, bad.Err)
		} else if err == io.EOF {
			return false, nil
		} else if err != nil {
			return false, fmt.Errorf("after row %d: %w", r.row, err)
		}
		line, _ := r.records.FieldPos(0)
		r.row = r.headerRow + line
		r.dropRowName()
		if cell := r.cell(r.checkColumn); len(cell) < len("dppmc")+16 || key(cell) != r.names[r.checkColumn] {
			return true, nil
		}
	}
}

// dropRowName lines a row up with a header that is one cell short, as R's write.table leaves it.
// The place of the check shows that it is.
func (r *reader) dropRowName() {
	if len(r.cells) != len(r.names)+1 || looksLikeCheck(r.cell(r.checkColumn)) {
		return
	}
	if r.rowNames = r.rowNames || looksLikeCheck(r.cell(r.checkColumn+1)); r.rowNames {
		r.cells = r.cells[1:]
	}
}

func (r *reader) cell(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return strings.TrimFunc(r.cells[column], func(c rune) bool {
		// DOS ends a file with ^Z.
		return unicode.IsSpace(c) || c == '\ufeff' || c == '\u200b' || c == '\x1a'
	})
}

func (r *reader) errorf(format string, args ...any) error {
	return fmt.Errorf("row %d: %w", r.row, fmt.Errorf(format, args...))
}

// learnMark takes the decimal mark from columns that we wrote.
func (r *reader) learnMark(columns []int) {
	for _, column := range columns {
		cell := r.cell(column)
		if at := strings.LastIndexAny(cell, ".,"); at >= 0 {
			r.mark = cell[at]
			return
		}
	}
}

var (
	wholePart    = regexp.MustCompile(`^[+-]?\d+$`)
	fractionPart = regexp.MustCompile(`^\d+(\.\d*)?([eEdD][+-]?\d+)?$`)
)

func (r *reader) number(column int) (float64, error) {
	cell := r.cell(column)
	if cell == "" {
		return 0, r.errorf("%s is missing", r.names[column])
	}
	if r.records.Comma == ',' && r.overflows() && wholePart.MatchString(cell) && fractionPart.MatchString(r.cell(column+1)) {
		return 0, r.errorf("%s looks like %s,%s split at its comma; write it with a decimal point only",
			r.names[column], clip(cell), clip(r.cell(column+1)))
	}
	v, err := parseNumber(cell, r.mark)
	if err != nil {
		return 0, r.errorf("%s is %q, which %w", r.names[column], clip(cell), err)
	}
	return v, nil
}

// overflows reports whether the row goes on past the columns that have names.
func (r *reader) overflows() bool {
	last := len(r.cells) - 1
	return last >= len(r.names) || r.names[last] == "" && r.cell(last) != ""
}
