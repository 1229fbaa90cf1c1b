package design

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/series"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/sampling/oversampled"
)

// Role says which rule or lattice node i is in. Node k of a rule also carries
// the rule's term k, so that the roles hold the whole plan.
func (p *Plan) Role(i int) string {
	for r, f := range p.fits {
		if 0 < i && i < f.terms.Len() {
			term := f.terms.List[i]
			return fmt.Sprintf("fit %d base %d axis %d function %d", r, term.Base, term.Axis, term.K)
		} else if i < f.Nodes.Rows {
			return fmt.Sprint("fit ", r)
		}
		i -= f.Nodes.Rows
	}
	r := 0
	for ; i >= p.sizes[r]; r++ {
		i -= p.sizes[r]
	}
	return fmt.Sprint("lattice ", r)
}

// rolePattern matches a role without its spaces.
var rolePattern = regexp.MustCompile(`^(fit|lattice)(\d)(?:base(\d{1,4})axis(\d{1,5})function(\d{1,4}))?$`)

var errRoles = errors.New("the roles of its nodes do not make a design")

// Restore returns the plan with those nodes, which it keeps, and those roles,
// less their spaces. It repeats none of the choices that Draw made.
func Restore(ctx context.Context, axes []axis.Axis, nodes dense.Matrix, role func(i int) string) (*Plan, error) {
	p := &Plan{Nodes: nodes, axes: axes}
	var rows []int // of each fit
	for i := range nodes.Rows {
		match := rolePattern.FindStringSubmatch(role(i))
		if match == nil {
			return nil, errRoles
		}
		number := func(group int) int { n, _ := strconv.Atoi(match[group]); return n }
		counts := &p.sizes
		if match[1] == "fit" && p.sizes == nil {
			counts = &rows
		} else if match[1] == "fit" || match[3] != "" {
			return nil, errRoles
		}
		r := number(2)
		if r == len(*counts) {
			*counts = append(*counts, 0)
		} else if r != len(*counts)-1 {
			return nil, errRoles
		}
		(*counts)[r]++
		if len(p.fits) < len(rows) {
			p.fits = append(p.fits, fit{terms: series.Terms{Axes: axes, List: []series.Term{{}}}})
		}
		if match[3] != "" && !extend(&p.fits[r].terms, series.Term{Base: number(3), Axis: number(4), K: number(5)}) {
			return nil, errRoles
		}
	}
	if nodes.Rows == 0 || p.sizes != nil && len(p.sizes) != latticeCount {
		return nil, errRoles
	}
	if err := axis.CheckSupport(axes, nodes.Data); err != nil {
		return nil, err
	}
	first := 0
	for r := range p.fits {
		f := &p.fits[r]
		if f.terms.Len() > min(maxTerms, rows[r]) {
			return nil, errRoles
		}
		if err := checkFit(f.terms.Len(), rows[r], len(axes)); err != nil {
			return nil, err
		}
		basis, sized, err := oversampled.Basis(axes, f.terms.Indices())
		if err != nil {
			return nil, err
		}
		if f.Rule, err = oversampled.New(ctx, basis, p.rows(first, rows[r])); err != nil {
			return nil, err
		}
		f.terms.Axes, first = sized, first+rows[r]
	}
	return p, nil
}

// extend adds a term, if it is a new one that builds on the others.
func extend(terms *series.Terms, t series.Term) bool {
	if t.Base >= terms.Len() || t.Axis >= len(terms.Axes) || t.K == 0 ||
		t.Base > 0 && t.Axis <= terms.List[t.Base].Axis || slices.Contains(terms.List, t) {
		return false
	}
	terms.List = append(terms.List, t)
	return true
}
