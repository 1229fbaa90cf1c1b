package dppmc

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

func TestBadMeasuresAreNamed(t *testing.T) {
	t.Parallel()
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		m      Measure
		phrase string
	}{
		{nil, "empty"},
		{Measure{skewed, nil}, "axis 1: it is nil"},
		{Measure{(*Jacobi)(nil)}, "axis 0: it is nil"},
		{Measure{Jacobi{A: -1, B: 0}}, "Jacobi{A: -1, B: 0}: A and B must be greater than -1"},
		{Measure{Jacobi{A: 0, B: nan}}, "B: NaN"},
		{Measure{Jacobi{A: inf, B: 0}}, "A: +Inf"},
		{Measure{Jacobi{A: 2000, B: 0}}, "cannot be represented"},
		{Cube(Lebesgue{Min: 0, Max: 1e200}, 2), "cannot be represented"},
		{Cube(Lebesgue{Min: 0, Max: 1e-200}, 2), "cannot be represented"},
		{Measure{Lebesgue{Min: -1e308, Max: 1e308}}, "cannot be represented"},
		{Measure{Lebesgue{Min: 0, Max: -1}}, "reversed"},
		{Measure{Fourier{Min: 0, Max: -1}}, "Fourier{Min: 0, Max: -1}: the bounds are reversed"},
		{Measure{Lebesgue{Min: 0, Max: inf}}, "Normal"},
		{Measure{Lebesgue{Min: nan, Max: 1}}, "NaN"},
		{Measure{Lebesgue{Min: 0, Max: 0}}, "mass 0"},
		{Measure{Lebesgue{Min: 1, Max: 1 + 0x1p-52}}, "too narrow"},
		{Measure{Normal{Mu: 0, Sigma: 0}}, "Sigma positive"},
		{Measure{Normal{Mu: nan, Sigma: 1}}, "Mu must be finite"},
		{Measure{Normal{Mu: 0, Sigma: 1e308}}, "overflow"},
		{Measure{Normal{Mu: 1e20, Sigma: 1}}, "too small"},
		{Measure{Altered{Axis: skewed, Change: func(b *Basis) { b.Mass = nan }}}, "Mass NaN"},
		{Measure{Altered{Axis: skewed, Change: func(b *Basis) { b.Max = b.Min }}}, "Min must be less"},
		{Measure{Altered{Axis: skewed, Change: func(b *Basis) { b.Draw = nil }}}, "needs Density, Eval and Draw"},
		{Measure{Altered{Axis: skewed, Change: func(b *Basis) { b.Min = 0.999 }}}, "not inside"},
		{Measure{Altered{Axis: skewed, Change: func(b *Basis) { b.Eval = func([]float64, float64) int { return 0 } }}}, "must be 1"},
	} {
		AssertMentions(t, ErrorOf(NewEnsemble(c.m, 3)), c.phrase)
		AssertMentions(t, ErrorOf(Gauss(c.m, 3)), c.phrase)
		AssertMentions(t, ErrorOf(MonteCarlo(c.m, 3, rand.NewPCG(1, 1))), c.phrase)
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	t.Parallel()
	ctx, src, e := t.Context(), rand.NewPCG(1, 1), Must(NewEnsemble(skewedPlane, 2))
	nodes, nan := sampleOf(t, e, 1), math.NaN()
	rule, one := Must(e.BH(nodes)), func([]float64) float64 { return 1 }
	with := func(opts ...Option) error { return ErrorOf(NewEnsemble(skewedPlane, 2, opts...)) }
	at := func(values ...float64) *mat.Dense { return mat.NewDense(2, 2, values) }
	chainRule := func(axis Axis) error { return ErrorOf(chainRuleOf(Must(NewEnsemble(Measure{axis}, 2)))(ctx, src)) }
	for phrase, err := range map[string]error{
		"n is 0":               ErrorOf(NewEnsemble(skewedPlane, 0)),
		"n is -1":              ErrorOf(MonteCarlo(skewedPlane, -1, src)),
		"order is 0":           ErrorOf(Gauss(skewedPlane, 0)),
		"functions is 0":       ErrorOf(skewed.Basis(0)),
		"at most one of":       with(TotalDegree(), HyperbolicCross()),
		"has 1 weights":        with(AxisWeights(1)),
		"weight 1 is 0":        with(AxisWeights(1, 0)),
		"no meaning":           with(AxisWeights(1, 1), MultiIndices(nil)),
		"lists 0 indices":      with(MultiIndices(nil)),
		"1 is [0 -1]":          with(MultiIndices([][]int{{0, 0}, {0, -1}})),
		"1 is [1]":             with(MultiIndices([][]int{{0, 0}, {1}})),
		"all zeros":            with(MultiIndices([][]int{{0, 1}, {0, 0}})),
		"must be distinct":     with(MultiIndices([][]int{{0, 0}, {0, 0}})),
		"src is nil":           ErrorOf(e.Sample(ctx, nil)),
		"|A| ≤ 1/2":            chainRule(Jacobi{A: 0.6, B: 0}),
		"not a Jacobi; Sample": chainRule(Normal{Mu: 0, Sigma: 1}),
		"k is -1":              ErrorOf(skewed.RejectionBound(-1)),
		"nodes is nil":         ErrorOf(e.BH(nil)),
		"nodes is 0×0":         ErrorOf(e.EZ(new(mat.Dense))),
		"must be 2×2":          ErrorOf(e.EZ(mat.NewDense(3, 2, nil))),
		"node 1 is 1.5":        ErrorOf(e.BH(at(0, 0, 1.5, 0))),
		"node 0 is NaN":        ErrorOf(e.EZ(at(0, nan, 0.5, 0))),
		"there are 1 values":   ErrorOf(e.Interpolate(nodes, []float64{1})),
		"is NaN at":            ErrorOf(e.Interpolate(nodes, []float64{1, nan})),
		"f is nil":             ErrorOf(rule.Integrate(nil)),
		"there are 0 values":   ErrorOf(rule.Apply(nil)),
		"is +Inf at":           ErrorOf(rule.Apply([]float64{1, math.Inf(1)})),
		"overflows":            ErrorOf(Rule{nodes, []float64{2, 2}}.Apply([]float64{1e308, 1e308})),
		"no nodes":             ErrorOf(Rule{}.Integrate(one)),
		"but 1 weights":        ErrorOf(Rule{nodes, []float64{1}}.Integrate(one)),
		"rule is NaN":          ErrorOf(Rule{nodes, []float64{1, nan}}.Integrate(one)),
		"at least 3":           ErrorOf(e.VarianceBH(ctx, one, 2)),
		"integrand is NaN":     ErrorOf(e.VarianceEZ(ctx, func([]float64) float64 { return nan }, 5)),
		"known for no other":   ErrorOf(LimitVarianceBH(ctx, one, Measure{Normal{Mu: 0, Sigma: 1}}, 5)),
		"no Gauss rule":        ErrorOf(Gauss(Measure{Altered{Axis: skewed, Change: func(b *Basis) { b.Gauss = nil }}}, 3)),
		"not finite at node 1": ErrorOf(Must(NewEnsemble(Cube(Normal{Mu: 0, Sigma: 1e-300}, 2), 2)).EZ(at(0, 0, 0, 1e300))),
	} {
		AssertMentions(t, err, phrase)
	}
}

func TestSingularNodes(t *testing.T) {
	t.Parallel()
	line, plane := Must(NewEnsemble(Measure{skewed}, 3)), Must(NewEnsemble(skewedPlane, 4))
	crowded := mat.NewDense(40, 1, nil)
	crowded.Apply(func(i, _ int, _ float64) float64 { return float64(i) / 1000 }, crowded)
	for phrase, err := range map[string]error{
		"nodes 0 and 2 are repeated": ErrorOf(line.EZ(mat.NewDense(3, 1, []float64{0.1, 0.2, 0.1}))),
		"nodes 1 and 3 are repeated": ErrorOf(plane.EZ(mat.NewDense(4, 2, []float64{0, 0, 0.3, 0.7, 0.5, 0.1, 0.3, 0.7}))),
		"do not determine":           ErrorOf(plane.EZ(mat.NewDense(4, 2, []float64{0.1, 0.1, 0.3, 0.3, -0.7, -0.7, 0.9, 0.9}))),
		"singular":                   ErrorOf(Must(NewEnsemble(Measure{skewed}, 40)).EZ(crowded)),
	} {
		AssertMentions(t, err, phrase)
		if _, ok := errors.AsType[mat.Condition](err); !ok {
			t.Errorf("%v does not wrap a mat.Condition", err)
		}
	}
}

func TestUnsoundAxesGiveErrorsNotHangs(t *testing.T) {
	t.Parallel()
	filled := func(value float64) Axis {
		return Altered{Axis: skewed, Change: func(b *Basis) {
			b.Eval = func(dst []float64, _ float64) int {
				for k := range dst {
					dst[k] = value
				}
				dst[0] = 1
				return 0
			}
		}}

	}
	for _, n := range []int{4, 200} {
		for phrase, axis := range map[string]Axis{"not independent": filled(1), "not finite": filled(math.NaN())} {
			AssertMentions(t, ErrorOf(Must(NewEnsemble(Measure{axis, skewed}, n)).Sample(t.Context(), rand.NewPCG(1, 1))), phrase)
		}
	}
}

func TestSizesOverTheLimitAreRefused(t *testing.T) {
	ctx, src, one := t.Context(), rand.NewPCG(1, 1), func([]float64) float64 { return 1 }
	plane, line := Must(NewEnsemble(skewedPlane, 400)), Must(NewEnsemble(Measure{skewed}, 400))
	planeNodes, lineNodes := sampleOf(t, plane, 1), sampleOf(t, line, 1)
	original := SetMemoryLimit(1 << 20)
	defer SetMemoryLimit(original)
	for i, err := range []error{
		ErrorOf(NewEnsemble(skewedPlane, 400)), ErrorOf(NewEnsemble(skewedPlane, math.MaxInt)),
		ErrorOf(NewEnsemble(Measure{skewed}, math.MaxInt)), ErrorOf(skewed.Basis(math.MaxInt)),
		ErrorOf(plane.Sample(ctx, src)), ErrorOf(chainRuleOf(line)(ctx, src)),
		ErrorOf(plane.EZ(planeNodes)), ErrorOf(line.Interpolate(lineNodes, make([]float64, 400))),
		ErrorOf(plane.VarianceBH(ctx, one, 30)), ErrorOf(plane.VarianceEZ(ctx, one, 1000)),
		ErrorOf(Gauss(Cube(skewed, 400), 100)), ErrorOf(MonteCarlo(skewedPlane, math.MaxInt, src)),
		ErrorOf(Repeat(ctx, math.MaxInt, 1, nil, plane.Sample)),
	} {
		if !errors.Is(err, ErrMemoryLimit) {
			t.Errorf("call %d: the error is %v", i, err)
		}
	}
	// A line needs only O(N).
	if err := errors.Join(ErrorOf(line.Sample(ctx, src)), ErrorOf(line.EZ(lineNodes)), ErrorOf(line.BH(lineNodes))); err != nil {
		t.Error(err)
	}
	if SetMemoryLimit(0) != 1<<20 || SetMemoryLimit(1<<30) != 1<<20 || ErrorOf(plane.Sample(ctx, src)) != nil {
		t.Error("the limit was not raised")
	}
}
