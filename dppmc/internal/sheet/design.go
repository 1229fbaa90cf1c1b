package sheet

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// A Shape says what a design file is of.
type Shape struct {
	// Measure is a text that identifies the measure.
	Measure string
	Dim     int
	// Placed says that a node is the image of a point u of standard axes.
	Placed bool
	// MayFail has the reader give NaN for a value that is marked as missing.
	MayFail bool
}

func (s Shape) names() []string {
	names := numbered("x", s.Dim)
	if s.Placed {
		names = slices.Concat(names, numbered("u", s.Dim), []string{"jacobian"})
	}
	return append(names, "node", "role")
}

// A Node is one row of a design file.
type Node struct {
	// Coordinates holds x and then, if the node is placed, u and the Jacobian.
	Coordinates []float64
	// Role is the node's part in the estimate, in words of ASCII letters and
	// digits. It is read back as its key: in lower case and without spaces.
	Role string
	// Value and Row, the place in the file, are set by reading.
	Value float64
	Row   int
}

// salt ties a check to one place in one design.
func (l label) salt(number int, role string) string {
	return fmt.Sprintf("%016x %016x %d %d %s", l.measure, l.design, l.nodes, number, key(role))
}

// WriteDesign writes node(0) to node(count−1), with an empty value column.
func WriteDesign(w io.Writer, s Shape, count int, node func(i int) Node) error {
	names := s.names()
	if err := checkWidth(len(names) + 2); err != nil {
		return err
	}
	l := newLabel("design", s.Measure)
	l.nodes = count
	// A number takes up to 25 bytes with its comma; two more stand for the rest.
	size := int64(maxRowBytes)
	for i := range count {
		n := node(i)
		if size += int64((25+tailDigits)*(len(n.Coordinates)+2) + len(n.Role)); size > maxFileBytes {
			return fmt.Errorf("with its values, %w", errTooLarge)
		}
		l.design = hashOf(fmt.Sprint(l.design), n.Coordinates)
	}
	// The buffer keeps the first error for Flush.
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%s,%v,value\n", strings.Join(names, ","), l)
	for i := range count {
		n := node(i)
		for _, x := range n.Coordinates {
			fmt.Fprint(out, formatNumber(x, '.'), ",")
		}
		fmt.Fprintf(out, "%d,%s,%s,\n", i, n.Role, formatCheck(l.salt(i, n.Role), n.Coordinates))
	}
	return out.Flush()
}

// ReadDesign returns every node of a filled design file, in the design's order.
// Before it reads them it asks admit, which may refuse that many.
func ReadDesign(ctx context.Context, file io.Reader, s Shape, admit func(count int) error) ([]Node, error) {
	r, err := newReader(file, newLabel("design", s.Measure))
	if err != nil {
		return nil, err
	}
	columns, err := r.columns(append(s.names(), "value"))
	if err != nil {
		return nil, err
	}
	if err := admit(r.label.nodes); err != nil {
		return nil, err
	}
	// A map grows with the rows that are there, whatever the label claims.
	found := map[int]Node{}
	for {
		if ok, err := r.next(); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		} else if !ok {
			break
		}
		if !isCheck(r.cell(r.checkColumn), len(columns)-3) && !isNumber(r.cell(columns[0])) {
			continue // a blank row or a note
		}
		number, node, err := r.node(columns, s.MayFail)
		if err != nil {
			return nil, err
		}
		if first, ok := found[number]; ok {
			return nil, r.errorf("node %d is repeated; it is also in row %d", number, first.Row)
		}
		found[number] = node
	}
	nodes := make([]Node, 0, len(found))
	for number := range r.label.nodes {
		node, ok := found[number]
		if !ok {
			return nil, fmt.Errorf("node %d, written in row %d, is missing: the file has %d of the %d nodes",
				number, number+2, len(found), r.label.nodes)
		}
		nodes = append(nodes, node)
	}
	return nodes, nil
}

// node reads a row, whose columns are the coordinates, number, role and value.
func (r *reader) node(columns []int, mayFail bool) (number int, n Node, err error) {
	width := len(columns) - 3
	r.learnMark(columns[:width])
	n = Node{Coordinates: make([]float64, width), Role: key(r.cell(columns[width+1])), Row: r.row}
	for j := range n.Coordinates {
		if n.Coordinates[j], err = r.number(columns[j]); err != nil {
			return 0, n, err
		}
	}
	// Some programs save every number as a float.
	place, err := r.number(columns[width])
	if err != nil {
		return 0, n, err
	}
	number = int(place)
	if !restore(r.cell(r.checkColumn), r.label.salt(number, n.Role), n.Coordinates) {
		return 0, n, r.errorf("the node is not one of this design's: it is from another, a cell other than its value was edited, "+
			"or it has fewer than 15 digits (%s)", keepDigits)
	}
	// The role must not keep the whole row's text alive.
	n.Role = strings.Clone(n.Role)
	if mayFail && isMissing(r.cell(columns[width+2])) {
		n.Value = math.NaN()
		return number, n, nil
	}
	n.Value, err = r.number(columns[width+2])
	return number, n, err
}
