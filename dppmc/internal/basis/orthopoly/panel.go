package orthopoly

import "github.com/dppmc/dppmc/dppmc/internal/linalg/dense"

// EvalPanel sets row k of a panel to φ_k at each x. The recurrences overlap, so
// it is faster than Eval, but it does not rescale and may overflow.
func (f *Family) EvalPanel(panel []float64, x *dense.PanelRow) {
	var t, zeros dense.PanelRow
	previous, current := &zeros, (*dense.PanelRow)(panel)
	for j := range t {
		t[j], current[j] = f.standard(x[j]), 1
	}
	for k, s := range f.steps[:len(panel)/dense.PanelCols-1] {
		next := (*dense.PanelRow)(panel[(k+1)*dense.PanelCols:])
		for j := range next {
			next[j] = (t[j]-s.diagonal)*s.slope*current[j] - s.damping*previous[j]
		}
		previous, current = current, next
	}
}
