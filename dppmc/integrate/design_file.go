package integrate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/design"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	"github.com/dppmc/dppmc/dppmc/internal/sheet"
	"github.com/dppmc/dppmc/dppmc/measure"
)

// WriteCSV writes a header and then the rows of [Design.Nodes], in the columns
// x0, x1 and so on. The last column, value, is empty. Fill it in, keep the
// others, and give the file to [EstimateCSV].
func (d *Design) WriteCSV(w io.Writer) error {
	err := sheet.WriteDesign(w, d.shape(), d.nodes.Rows, func(i int) sheet.Node {
		n := sheet.Node{Coordinates: d.nodes.Row(i), Role: d.plan.Role(i)}
		if d.placed {
			n.Coordinates = slices.Concat(n.Coordinates, d.plan.Nodes.Row(i), d.jacobians[i:i+1])
		}
		return n
	})
	if err != nil {
		return fmt.Errorf("dppmc: writing the design: %w", err)
	}
	return nil
}

func (d *Design) shape() sheet.Shape {
	return sheet.Shape{Measure: d.description, Dim: len(d.axes), Placed: d.placed}
}

// EstimateCSV is [Design.Estimate] for a file from [Design.WriteCSV] whose value
// column has been filled in. m is the design's measure; all else is in the file,
// so any processor and any later release can read it.
//
// The file may have been through a spreadsheet or another program, and have its
// rows in any order. A value that is missing, repeated or not a finite number,
// or a node that is not the design's, is an error that names the row. [EstimateCSVBounded]
// goes on past failed runs.
func EstimateCSV(ctx context.Context, m measure.Measure, file io.Reader) (Result, error) {
	d, values, rows, err := readDesign(ctx, m, file, false)
	if err != nil {
		return noEstimate(), err
	}
	return d.estimate(ctx, values, func(i int) string { return fmt.Sprint("row ", rows[i].Row) })
}

// readDesign returns a file's design, values and rows. If runs may fail, a value that is left out is NaN.
func readDesign(ctx context.Context, m measure.Measure, file io.Reader, mayFail bool) (*Design, []float64, []sheet.Node, error) {
	d, _, err := emptyDesign(m)
	if err != nil {
		return nil, nil, nil, err
	}
	if check.Nil(file) {
		return nil, nil, nil, errors.New("dppmc: the design's file is nil")
	}
	shape := d.shape()
	shape.MayFail = mayFail
	rows, err := sheet.ReadDesign(ctx, file, shape, func(rows int) error { return memory.Check(d.need(rows)) })
	if err == nil && d.mass > 0 {
		err = d.restore(ctx, rows)
	}
	if err != nil {
		return nil, nil, nil, fmt.Errorf("dppmc: reading the design: %w", err)
	}
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = row.Value
	}
	return d, values, rows, nil
}

// restore gives an empty design the nodes and structure that a file had.
func (d *Design) restore(ctx context.Context, rows []sheet.Node) error {
	dim := len(d.axes)
	d.nodes = dense.New(len(rows), dim)
	standard := d.nodes
	if d.placed {
		standard, d.jacobians = dense.New(len(rows), dim), make([]float64, len(rows))
	}
	for i, row := range rows {
		if copy(d.nodes.Row(i), row.Coordinates); d.placed {
			copy(standard.Row(i), row.Coordinates[dim:])
			d.jacobians[i] = row.Coordinates[2*dim]
		}
	}
	var err error
	d.plan, err = design.Restore(ctx, d.axesFor(max(1, len(rows))), standard, func(i int) string { return rows[i].Role })
	return err
}
