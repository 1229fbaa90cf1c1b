package render

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dppmc/dppmc/nbhelpers/internal/output"
)

// ShowTable shows rows under a header, as HTML in a notebook and as text elsewhere.
func ShowTable[Row ~[]any](header []string, rows []Row) error {
	t, err := newTable(header, rows)
	if err != nil {
		return err
	}
	return output.ShowText(t.html(), t.text())
}

type table struct {
	cells   [][]string // the header first
	textual []bool     // by column: holds something other than numbers
}

func newTable[Row ~[]any](header []string, rows []Row) (table, error) {
	if len(header) == 0 {
		return table{}, errors.New("nbhelpers: the table's header is empty")
	}
	t := table{cells: [][]string{header}, textual: make([]bool, len(header))}
	for i, row := range rows {
		if len(row) != len(header) {
			return table{}, fmt.Errorf("nbhelpers: table row %d has %d values for %d columns", i, len(row), len(header))
		}
		cells := make([]string, len(row))
		for j, value := range row {
			cells[j] = fmt.Sprint(value)
			if v, ok := value.(float64); ok {
				cells[j] = fmt.Sprintf("%.6g", v)
			}
			if _, err := strconv.ParseFloat(strings.TrimSuffix(cells[j], "%"), 64); err != nil && cells[j] != "" {
				t.textual[j] = true
			}
		}
		t.cells = append(t.cells, cells)
	}
	return t, nil
}

func (t table) html() string {
	var b strings.Builder
	// JupyterLab gives tables equal columns unless told otherwise.
	b.WriteString(`<table style="table-layout:auto"><thead>`)
	for i, row := range t.cells {
		tag, end := "td", ""
		if i == 0 {
			tag, end = "th", "</thead><tbody>"
		}
		b.WriteString("<tr>")
		for j, cell := range row {
			align := "right"
			if t.textual[j] {
				align = "left"
			}
			fmt.Fprintf(&b, `<%s style="text-align:%s">%s</%[1]s>`, tag, align, output.Escape(cell))
		}
		b.WriteString("</tr>" + end)
	}
	return b.String() + "</tbody></table>"
}

func (t table) text() string {
	lines := make([]string, len(t.cells))
	for j, textual := range t.textual {
		width := 0
		for _, row := range t.cells {
			width = max(width, utf8.RuneCountInString(row[j]))
		}
		if textual {
			width = -width
		}
		for i, row := range t.cells {
			lines[i] += fmt.Sprintf("%*s  ", width, strings.ReplaceAll(row[j], "\n", " "))
		}
	}
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return strings.Join(lines, "\n")
}
