package plan

import "testing"

func TestDecide(t *testing.T) {
	t.Parallel()
	// Each case changes a run in three dimensions, whose pilot has shown nothing unusual.
	grid := func(r *record, nodes int, misfits ...float64) {
		r.left, r.grid = r.left-nodes, gridRecord{nodes: nodes, misfits: misfits, regular: misfits[len(misfits)-1] < smooth}
	}
	for _, c := range []struct {
		name   string
		change func(r *record)
		want   action
		count  int // 0 if it is not checked
	}{
		{"the start", func(r *record) { r.pilot, r.left = 0, 1024 }, drawPilot, 32},
		{"too small a budget for a pilot", func(r *record) { r.pilot, r.budget, r.left = 0, 20, 20 }, growGrid, 12},
		{"an ordinary f", func(*record) {}, growGrid, 16},
		{"a constant", func(r *record) { r.concentration = concentration{constant: 1} }, search, 16},
		{"a constant, past half the budget", func(r *record) { r.concentration, r.left = concentration{constant: 1}, 400 }, sampleLattice, 0},
		{"a constant with a start", func(r *record) { r.concentration, r.started = concentration{constant: 1}, true }, learn, 0},
		{"an event seen once", func(r *record) { r.concentration = concentration{0.97, 0.01, 1} }, search, 16},
		{"an event seen often", func(r *record) { r.concentration = concentration{0.97, 0.03, 8} }, learn, 0},
		{"a peak", func(r *record) { r.effective = 0.02 }, learn, 0},
		{"a peak and no budget to learn", func(r *record) { r.effective, r.left = 0.02, 80 }, growGrid, 0},
		{"a likelihood", func(r *record) { r.located = false }, learn, 0},
		{"a mixture", func(r *record) { r.learned, r.parts = true, 4 }, sampleLattice, 992},
		{"a chart of the plane", func(r *record) { r.learned, r.dim, r.mapped = true, 2, 2 }, sampleLattice, 992},
		{"an indicator in many dimensions", func(r *record) { r.dim, r.constant = 10, 0.7 }, sampleLattice, 992},
		{"a converging grid", func(r *record) { grid(r, 64, 0.1, 0.01, 1e-3) }, growGrid, 64},
		{"a larger one", func(r *record) { grid(r, 128, 0.1, 0.01, 1e-3, 1e-4) }, probeEnds, 0},
		{"a full one", func(r *record) { grid(r, 773, 1e-3, 1e-4, 1e-5, 1e-6); r.probed = true }, sampleDPP, 219},
		{"an exact one", func(r *record) { grid(r, 16, 0); r.grid.exact, r.probed = true, true }, sampleDPP, 976},
		{"a kink", func(r *record) { grid(r, 256, 0.3, 0.22, 0.17, 0.13); r.probed = true }, sampleLattice, 736},
		{"a useless grid on a mild peak", func(r *record) { grid(r, 256, 1, 1, 1, 1); r.probed, r.effective = true, 0.2 }, learn, 0},
		{"a tolerance in reach", func(r *record) { grid(r, 24, 0.1, 1e-4); r.probed, r.tolerance = true, true }, sampleDPP, wellSpread - 32},
		{"the estimate made", func(r *record) { r.estimated = true }, stop, 0},
	} {
		r := record{dim: 3, budget: 1024, left: 992, parts: 1, located: true, pilot: 32, concentration: concentration{effective: 0.8, departures: 32}}
		c.change(&r)
		if got := decide(r); got.action != c.want || c.count != 0 && got.count != c.count {
			t.Errorf("%s: the decision is %+v, want action %d and count %d", c.name, got, c.want, c.count)
		}
	}
}
