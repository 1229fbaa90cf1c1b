package expansion

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/dppmc/dppmc/bench/problems"
	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
	"github.com/dppmc/dppmc/dppmc/measure"
)

func axesOf(m dppmc.Measure) []axis.Axis {
	axes, _, err := measure.Factors(m, slices.Repeat([]int{Functions(len(m))}, len(m)))
	return testkit.Must(axes, err)
}

func TestEachFoldIsUnbiased(t *testing.T) {
	t.Parallel()
	axes := axesOf(dppmc.Measure{dppmc.Lebesgue{Max: 1}, dppmc.Normal{Sigma: 1}})
	var weights, moments []float64
	for seed := range uint64(100) {
		d := testkit.Must(Draw(t.Context(), axes, Folds, seed))
		for i, w := range d.Weights {
			x := d.Nodes.Row(i)
			weights, moments = append(weights, w*w), append(moments, w*x[0]*x[0]*x[1]*x[1])
		}
	}
	testkit.AssertMean(t, "the squared weights", weights, weightSquare)
	testkit.AssertMean(t, "x²y²", moments, 1.0/3)
}

// A rival draws one fold's nodes and weights.
type rival func(m dppmc.Measure, rows int, src rand.Source) (*mat.Dense, []float64)

func plainHalton(m dppmc.Measure, rows int, src rand.Source) (*mat.Dense, []float64) {
	nodes, axes := mat.NewDense(rows, len(m), nil), axesOf(m)
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(len(m), nil), Src: src}.Sample(nodes)
	nodes.Apply(func(_, j int, p float64) float64 { return axes[j].Quantile(p) }, nodes)
	return nodes, slices.Repeat([]float64{1}, rows)
}

// dpp has the weights of BH, which are those of the best least-squares fit too.
func dpp(m dppmc.Measure, rows int, src rand.Source) (*mat.Dense, []float64) {
	e := testkit.Must(dppmc.NewEnsemble(m, rows, dppmc.TotalDegree()))
	rule := testkit.Must(e.BH(testkit.Must(e.Sample(context.Background(), src))))
	floats.Scale(float64(rows)/e.Mass(), rule.Weights)
	return rule.Nodes, rule.Weights
}

// dealt draws so many independent sets, and deals their nodes to the folds.
func (r rival) dealt(sets int) func(dppmc.Measure, int, uint64) Design {
	return func(m dppmc.Measure, rows int, seed uint64) Design {
		d := Design{dense.New(rows, len(m)), make([]float64, rows)}
		for set := range sets {
			nodes, weights := r(m, rows/sets, rand.NewPCG(seed, uint64(set)))
			for i, w := range weights {
				copy(d.Nodes.Row(set+i*sets), nodes.RawRowView(i))
				d.Weights[set+i*sets] = w
			}
		}
		return d
	}
}

// BenchmarkDesigns fits the field models on 256 nodes of each kind. It reports the geometric
// means of the mean's error and of the error at new points, both in standard deviations.
// The folds of one DPP are not independent, so its mean may be biased.
func BenchmarkDesigns(b *testing.B) {
	const rows, fresh = 256, 4096
	for _, design := range []struct {
		name string
		draw func(m dppmc.Measure, rows int, seed uint64) Design
	}{
		{"leaning Halton", func(m dppmc.Measure, rows int, seed uint64) Design {
			return testkit.Must(Draw(b.Context(), axesOf(m), rows, seed))
		}},
		{"plain Halton", rival(plainHalton).dealt(Folds)},
		{"a DPP for each fold", rival(dpp).dealt(Folds)},
		{"one DPP", rival(dpp).dealt(1)},
	} {
		b.Run(design.name, func(b *testing.B) {
			var meanLogs, fitLogs, runs float64
			for seed := uint64(0); b.Loop(); seed++ {
				for k, p := range problems.Field() {
					d, values := design.draw(p.Measure, rows, seed<<8+uint64(k)), make([]float64, rows)
					for i := range values {
						values[i] = p.F(d.Nodes.Row(i))
					}
					f, mean := testkit.Must(New(b.Context(), axesOf(p.Measure), d, values)), p.Truth/problems.Mass(p.Measure)
					points, _ := plainHalton(p.Measure, fresh, rand.NewPCG(seed, math.MaxUint64))
					var missed, varied float64
					for i := range fresh {
						x := points.RawRowView(i)
						missed, varied = missed+math.Pow(p.F(x)-f.At(x), 2), varied+math.Pow(p.F(x)-mean, 2)
					}
					meanLogs += math.Log(max(math.Abs(f.Mean.Value-mean), p.Accuracy*math.Abs(mean)) / math.Sqrt(varied/fresh))
					fitLogs, runs = fitLogs+math.Log(missed/varied)/2, runs+1
				}
			}
			b.ReportMetric(1e6*math.Exp(meanLogs/runs), "mean-ppm")
			b.ReportMetric(1e6*math.Exp(fitLogs/runs), "fit-ppm")
		})
	}
}
