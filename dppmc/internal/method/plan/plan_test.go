package plan

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/axis/axistest"
	"github.com/dppmc/dppmc/dppmc/internal/method/evaluate"
)

func runOnce(t *testing.T, f func(x []float64) float64, axes []axis.Axis, budget int, seed uint64) Outcome {
	t.Helper()
	p := Problem{
		Axes: axes, Normal: axistest.Normal(24), Seed: seed,
		Config: evaluate.Config{
			F: func(out, x []float64) { out[0] = f(x) }, Dim: len(axes), Outputs: 1, Budget: budget,
			NonFinite: func([]float64, float64) error { return errors.New("not finite") },
		},
	}
	outcome, err := Run(t.Context(), p, evaluate.NewStore(p.Config, nil, nil, nil, nil), nil)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// surrogateAlone is the estimate of a sparse grid: it has no fresh nodes.
func surrogateAlone(st *stage) float64 {
	ctl := st.pieces[0].controls[0]
	return math.Ldexp(ctl.Mean(), ctl.exp)
}

// unweighted forgets that the fresh nodes were drawn wider than their charts or the measure.
func unweighted(st *stage) float64 {
	p := st.pieces[0]
	v := p.space.values(output(p.space.table, 0))
	return math.Ldexp(stat.Mean(v.at(p.samples), nil), v.exp)
}

// equalWeights is the plain mean of f at the nodes.
func equalWeights(st *stage) (mean float64) {
	for _, p := range st.pieces {
		for _, i := range p.samples {
			mean += p.space.table.Values(p.space.rows[i])[0] / float64(st.size())
		}
	}
	return mean
}

// firstPart leaves out the share of f that falls to the other parts of a mixture.
func firstPart(st *stage) float64 {
	p := st.pieces[0]
	v := p.space.values(output(p.space.table, 0))
	return math.Ldexp(floats.Dot(v.at(p.samples), p.Weights())/float64(len(p.samples)), v.exp)
}

func standardScore(values []float64, want float64) float64 {
	mean, deviation := stat.MeanStdDev(values, nil)
	return math.Abs(mean-want) / deviation * math.Sqrt(float64(len(values)))
}

// Each branch's estimates average to the integral, and those of a biased variant on
// the same nodes do not. The budgets are small, so that a bias would show.
func TestEveryBranchIsUnbiased(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes many runs")
	}
	uniform, normal := axistest.Uniform(24), axistest.Normal(24)
	many := func(a axis.Axis, n int) []axis.Axis { return slices.Repeat([]axis.Axis{a}, n) }
	hasSeries := func(st *stage) bool { return st.pieces[0].controls[0].Terms.Len() > 1 }
	for _, c := range []struct {
		name   string
		f      func(x []float64) float64
		axes   []axis.Axis
		budget int
		want   float64
		taken  func(st *stage) bool
		biased func(st *stage) float64
	}{
		{"no pilot", func(x []float64) float64 { return math.Cos(3 * floats.Sum(x)) }, many(uniform, 2), 20,
			math.Cos(3) * math.Pow(math.Sin(1.5)/1.5, 2),
			func(st *stage) bool { return len(st.pieces[0].before.pilot) == 0 && hasSeries(st) }, surrogateAlone},
		{"DPP rule", func(x []float64) float64 { return math.Cos(floats.Sum(x) * 0.5) }, many(normal, 3), 190, math.Exp(-0.375),
			func(st *stage) bool { return st.dpp && hasSeries(st) }, surrogateAlone},
		{"logarithms", func(x []float64) float64 { return math.Exp(0.7 * floats.Sum(x)) }, many(uniform, 10), 128, math.Pow(math.Expm1(0.7)/0.7, 10),
			func(st *stage) bool { return st.pieces[0].controls[0].Terms.Len() > 2*st.pieces[0].space.grid.Len() }, surrogateAlone},
		{"lattice under a series", func(x []float64) float64 { return math.Abs(x[0]-0.3) + x[1] - 1 }, many(uniform, 2), 300, -0.21,
			func(st *stage) bool { return !st.dpp && hasSeries(st) }, surrogateAlone},
		{"rare event", func(x []float64) float64 { return max(0, math.Copysign(1, x[0]+x[1]-3.5)) }, many(normal, 2), 200, math.Erfc(1.75) / 2,
			func(st *stage) bool { return len(st.pieces) > 1 }, equalWeights},
		{"rotated lattice", func(x []float64) float64 { return max(0, floats.Sum(x)/3) }, many(normal, 9), 400, 1 / math.Sqrt(2*math.Pi),
			func(st *stage) bool { return !st.dpp && !st.pieces[0].space.charted() }, unweighted},
		{"pole", func(x []float64) float64 { return math.Pow(x[0], -0.7) * (1 + math.Abs(x[1]-0.5)) }, many(uniform, 2), 240, 1.25 / 0.3,
			func(st *stage) bool { return st.pieces[0].space.charted() }, unweighted},
		{"infinite range", func(x []float64) float64 { return math.Exp(-math.Abs(x[0] - 2)) }, []axis.Axis{axistest.Improper(math.Inf(-1), math.Inf(1))}, 200, 2,
			func(st *stage) bool { return st.pieces[0].space.part.Separate }, unweighted},
		{"two modes", func(x []float64) float64 { return math.Exp(-40*math.Abs(x[0]-0.3)) + math.Exp(-60*math.Abs(x[0]-0.7)) }, many(uniform, 1), 300,
			(2-math.Exp(-12)-math.Exp(-28))/40 + (2-math.Exp(-42)-math.Exp(-18))/60,
			func(st *stage) bool { return len(st.pieces) == 2 && st.pieces[1].space.part.Separate }, firstPart},
		{"mirrored lattice", func(x []float64) float64 { return math.Exp(floats.Sum(x)*-1) * x[0] * x[1] * x[2] * x[3] * x[4] },
			many(axistest.Improper(0, math.Inf(1)), 5), 500, 1,
			func(st *stage) bool { return st.pieces[0].space.part.Separate && len(st.pieces[0].samples)%2 == 0 }, unweighted},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			const repeats = 200
			var estimates, biased []float64
			taken := 0
			for seed := range uint64(repeats) {
				o := runOnce(t, c.f, c.axes, c.budget, seed)
				estimates, biased = append(estimates, math.Ldexp(o.Estimates[0].Mean, o.Estimates[0].Exp)), append(biased, c.biased(o.stage))
				if c.taken(o.stage) {
					taken++
				}
			}
			// A normal score passes 4 once in 16,000 times.
			if z := standardScore(estimates, c.want); !(z < 4) || taken < repeats/2 {
				t.Errorf("the mean is %.1f standard errors off, and %d runs of %d took the branch", z, taken, repeats)
			}
			if z := standardScore(biased, c.want); z < 4 {
				t.Errorf("the biased variant is only %.1f standard errors off", z)
			}
		})
	}
}

func TestSplitIsExactForPlainValuesAndWideForLogs(t *testing.T) {
	t.Parallel()
	if fraction, exp := split(-48, 0); fraction != -0.75 || exp != 6 {
		t.Errorf("-48 is %g·2^%d", fraction, exp)
	}
	if fraction, exp := split(1, -10000); math.Abs(math.Log2(fraction)+float64(exp)+10000*math.Log2E) > 1e-11 {
		t.Errorf("e^-10000 is %g·2^%d", fraction, exp)
	}
}
