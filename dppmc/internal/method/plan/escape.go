package plan

import "math"

// escaped returns a doubt about the integral of v, where a peak or posterior runs on past the
// edge of its chart, as the arms of a banana do. The nodes there are too few to show
// that in their spread. The sign is that much of the evidence comes from outer nodes
// at which the posterior is many times as dense as the chart expects, and the doubt is
// then as large as their part of the integral. The bar rises with the number of nodes,
// since more of them reach further.
func (p *planner) escaped(st *stage, v scaled) float64 {
	const nodesPerExcess, outer, alarming = 25, 0.05, 0.1
	s := p.space
	// In one dimension the chart's own profile has followed the posterior to its ends.
	if !s.allMapped() || s.Dim == 1 {
		return 0
	}
	posterior, weights, n := v.values, st.Weights(), float64(len(st.samples))
	if p.Problem.Logs {
		posterior = s.values(output(0)).values // v may be a function of it
	}
	var evidence, share, part float64
	for at, i := range st.samples {
		evidence += weights[at] * math.Abs(posterior[i]) / n
	}
	for at, i := range st.samples {
		if math.Abs(posterior[i]) > evidence*max(10, n/nodesPerExcess) && s.gauge().LogBeyond(s.node(i)) < math.Log(outer) {
			share += weights[at] * math.Abs(posterior[i]) / n / evidence
			part += weights[at] * math.Abs(v.values[i]) / n
		}
	}
	return part * min(1, share*share/(alarming*alarming))
}
