package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// readJournal returns the whole rows, and the layout that further ones need.
func readJournal(file io.Reader, h Header) (l layout, c Contents, err error) {
	r, err := newReader(file, newLabel("journal", h.Measure))
	if err != nil {
		return l, c, err
	}
	if r.records.Comma == ' ' {
		return l, c, errors.New("its cells are separated by spaces, so rows with empty cells cannot be added; save it as CSV, as R's write.csv does")
	}
	if outputs := r.outputs(); outputs != h.Outputs && outputs > 0 {
		return l, c, fmt.Errorf("its function has %d outputs, and this one has %d", outputs, h.Outputs)
	}
	columns, err := r.columns(h.names())
	if err != nil {
		return l, c, err
	}
	numbers := make([]float64, len(columns))
	var unchecked []int
	noteColumn := -1
	if r.label.version > 1 {
		noteColumn = slices.Index(r.names, noteName)
	}
	for {
		if ok, err := r.next(); err != nil {
			return l, c, err
		} else if !ok {
			break
		}
		if noteColumn >= 0 {
			note := strings.ToLower(strings.Join(strings.Fields(r.cell(noteColumn)), " "))
			if note != "" && restore(r.cell(r.checkColumn), note, nil) {
				c.Notes = append(c.Notes, note)
				continue
			}
			// A note that was torn or edited is passed over, even with an ok.
			if note != "" && !slices.ContainsFunc(columns, func(column int) bool { return !isMissing(r.cell(column)) }) {
				continue
			}
		}
		if !isCheck(r.cell(r.checkColumn), len(numbers)) && !r.vouched() {
			if r.atOtherHeader() {
				return l, c, r.errorf("this is the header of another measure or version of the format; keep the files apart")
			}
			// The check is written last, so this row may stop inside a number.
			if isNumber(r.cell(columns[len(columns)-1])) {
				unchecked = append(unchecked, r.row)
			}
			continue
		}
		if err := r.evaluation(numbers, columns, h.Dim); err != nil {
			return l, c, err
		}
		c.Nodes, c.Values = append(c.Nodes, numbers[:h.Dim]...), append(c.Values, numbers[h.Dim:]...)
	}
	// Crashes tear a row now and then, not most of them.
	if len(unchecked) > 3+len(c.Values)/h.Outputs {
		return l, c, fmt.Errorf("row %d and %d more have no check in the dppmc column; restore it, or put ok there to accept a row",
			unchecked[0], len(unchecked)-1)
	}
	l = layout{columns, r.checkColumn, len(r.names), noteColumn, string(r.records.Comma), "\n", r.mark, r.source.utf16, r.rowNames}
	if r.source.hasCR {
		l.newline = "\r\n"
	}
	return l, c, nil
}

// atOtherHeader reports whether a file that does not fit this one was joined on here.
func (r *reader) atOtherHeader() bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool {
		other, ok := parseLabel(cell)
		return ok && (other.version != r.label.version || other.measure != r.label.measure)
	})
}

// outputs counts the columns of values.
func (r *reader) outputs() int {
	if !r.has("value0") && r.has("value") {
		return 1
	}
	count := 0
	for count < maxColumns && r.has(fmt.Sprint("value", count)) {
		count++
	}
	return count
}

// evaluation reads a journal's row into numbers, which must be intact unless the
// user has vouched for them.
func (r *reader) evaluation(numbers []float64, columns []int, dim int) error {
	r.learnMark(columns[:dim])
	var unread error
	for i, column := range columns {
		var err error
		if numbers[i], err = r.number(column); err != nil {
			// pandas saves NaN as nothing, and R as NA. The check tells if it was one.
			numbers[i], unread = math.NaN(), cmp.Or(unread, err)
		} else if i < dim && !(math.Abs(numbers[i]) <= math.MaxFloat64) {
			return r.errorf("%s is %v, which is not finite", r.names[column], numbers[i])
		}
	}
	switch {
	case restore(r.cell(r.checkColumn), "", numbers):
		return nil
	case unread != nil || r.vouched():
		return unread
	}
	return r.errorf("its numbers have changed, as when a spreadsheet saves fewer than 15 digits (%s); "+
		"restore the file, delete the row, or put ok in its dppmc column to accept it", keepDigits)
}

func (r *reader) vouched() bool { return strings.EqualFold(r.cell(r.checkColumn), "ok") }
