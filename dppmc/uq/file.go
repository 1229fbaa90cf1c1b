package uq

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/check"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/method/expansion"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
	"github.com/dppmc/dppmc/dppmc/internal/sheet"
)

// A node's role is its fold and the bits of its weight, which a spreadsheet would round if
// they looked like a number. docs/uq.md specifies it, so its form must never change.
const role = "fold %d weight %016x"

// rolePattern matches a role without its spaces.
var rolePattern = regexp.MustCompile(`^fold(\d)weight([0-9a-f]{16})$`)

// WriteCSV writes a header and then the rows of [Design.Nodes], in the columns x0, x1 and
// so on. The last column, value, is empty. Fill it in, keep the others, and give the file
// to [StudyCSV].
func (d *Design) WriteCSV(w io.Writer) error {
	if check.Nil(w) {
		return errors.New("uq: the design's file is nil")
	}
	err := sheet.WriteDesign(w, d.shape(), d.points.Rows, func(i int) sheet.Node {
		n := sheet.Node{Coordinates: d.points.Row(i), Role: fmt.Sprintf(role, i%expansion.Folds, math.Float64bits(d.plan.Weights[i]))}
		if d.placement != nil {
			const jacobian = 1 // as the placement carries one distribution to another
			n.Coordinates = slices.Concat(n.Coordinates, d.plan.Nodes.Row(i), []float64{jacobian})
		}
		return n
	})
	if err != nil {
		return fmt.Errorf("uq: writing the design: %w", err)
	}
	return nil
}

func (d *Design) shape() sheet.Shape {
	return sheet.Shape{Measure: d.description, Dim: len(d.axes), Placed: d.placement != nil}
}

// StudyCSV is [Design.Study] for a file from [Design.WriteCSV] whose value column has been
// filled in. m is the design's measure; all else is in the file. It takes the same files,
// and names the same faults in them, as [dppmc.EstimateCSV] does for its own designs.
func StudyCSV(ctx context.Context, m dppmc.Measure, file io.Reader) (*Model, error) {
	in, err := newInputs(m)
	if err != nil {
		return unfinished(dppmc.Result{}), err
	}
	if check.Nil(file) {
		return unfinished(dppmc.Result{}), errors.New("uq: the design's file is nil")
	}
	d := &Design{inputs: in}
	rows, err := sheet.ReadDesign(ctx, file, d.shape(), func(rows int) error { return memory.Check(d.need(rows, 1)) })
	if err == nil {
		err = d.restore(rows)
	}
	if err != nil {
		return unfinished(dppmc.Result{}), fmt.Errorf("uq: reading the design: %w", err)
	}
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = row.Value
	}
	return d.study(ctx, values, func(i int) string { return fmt.Sprint("row ", rows[i].Row) })
}

var errRoles = errors.New("its nodes are not those of a study; if they come from dppmc.NewDesign, use dppmc.EstimateCSV")

// restore gives an empty design the nodes and weights that a file had.
func (d *Design) restore(rows []sheet.Node) error {
	if len(rows) < expansion.MinRows {
		return errRoles
	}
	dim := len(d.axes)
	d.points = dense.New(len(rows), dim)
	if d.plan.Nodes = d.points; d.placement != nil {
		d.plan.Nodes = dense.New(len(rows), dim)
	}
	for i, row := range rows {
		match := rolePattern.FindStringSubmatch(row.Role)
		if match == nil || match[1] != strconv.Itoa(i%expansion.Folds) {
			return errRoles
		}
		bits, _ := strconv.ParseUint(match[2], 16, 64) // The pattern lets only a number through.
		if d.plan.Weights = append(d.plan.Weights, math.Float64frombits(bits)); !check.Positive(d.plan.Weights[i]) {
			return errRoles
		}
		if copy(d.points.Row(i), row.Coordinates); d.placement != nil {
			copy(d.plan.Nodes.Row(i), row.Coordinates[dim:])
		}
	}
	return axis.CheckSupport(d.axes, d.plan.Nodes.Data)
}
