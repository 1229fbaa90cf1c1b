package dppmc

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestBadMeasuresAreNamed(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		m      Measure
		phrase string
	}{
		{nil, "empty"},
		{Measure{skewed, nil}, "axis 1: it is nil"},
		{Measure{(*Jacobi)(nil)}, "axis 0: it is nil"},
		{Measure{Jacobi{-1, 0}}, "Jacobi{A: -1, B: 0}: A and B must be greater than -1"},
		{Measure{Jacobi{0, nan}}, "B: NaN"},
		{Measure{Jacobi{inf, 0}}, "A: +Inf"},
		{Measure{Jacobi{2000, 0}}, "cannot be represented"},
		{cube(Lebesgue{0, 1e200}, 2), "cannot be represented"},
		{cube(Lebesgue{0, 1e-200}, 2), "cannot be represented"},
		{Measure{Lebesgue{-1e308, 1e308}}, "cannot be represented"},
		{Measure{Lebesgue{0, -1}}, "reversed"},
		{Measure{Fourier{0, -1}}, "Fourier{Min: 0, Max: -1}: the bounds are reversed"},
		{Measure{Lebesgue{0, inf}}, "Normal"},
		{Measure{Lebesgue{nan, 1}}, "NaN"},
		{Measure{Lebesgue{0, 0}}, "mass 0"},
		{Measure{Lebesgue{1, 1 + 0x1p-52}}, "too narrow"},
		{Measure{Normal{0, 0}}, "Sigma positive"},
		{Measure{Normal{nan, 1}}, "Mu must be finite"},
		{Measure{Normal{0, 1e308}}, "overflow"},
		{Measure{Normal{1e20, 1}}, "too small"},
		{Measure{altered{skewed, func(b *Basis) { b.Mass = nan }}}, "Mass NaN"},
		{Measure{altered{skewed, func(b *Basis) { b.Max = b.Min }}}, "Min must be less"},
		{Measure{altered{skewed, func(b *Basis) { b.Draw = nil }}}, "needs Density, Eval and Draw"},
		{Measure{altered{skewed, func(b *Basis) { b.Min = 0.999 }}}, "not inside"},
		{Measure{altered{skewed, func(b *Basis) { b.Eval = func([]float64, float64) int { return 0 } }}}, "must be 1"},
	} {
		assertMentions(t, errorOf(NewEnsemble(c.m, 3)), c.phrase)
		assertMentions(t, errorOf(Gauss(c.m, 3)), c.phrase)
		assertMentions(t, errorOf(MonteCarlo(c.m, 3, rand.NewPCG(1, 1))), c.phrase)
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	ctx, src, e := t.Context(), rand.NewPCG(1, 1), must(NewEnsemble(skewedPlane, 2))
	nodes, nan := sampleOf(t, e, 1), math.NaN()
	rule, one := must(e.BH(nodes)), func([]float64) float64 { return 1 }
	with := func(opts ...Option) error { return errorOf(NewEnsemble(skewedPlane, 2, opts...)) }
	at := func(values ...float64) *mat.Dense { return mat.NewDense(2, 2, values) }
	chainRule := func(axis Axis) error { return errorOf(chainRuleOf(must(NewEnsemble(Measure{axis}, 2)))(ctx, src)) }
	for phrase, err := range map[string]error{
		"n is 0":               errorOf(NewEnsemble(skewedPlane, 0)),
		"n is -1":              errorOf(MonteCarlo(skewedPlane, -1, src)),
		"order is 0":           errorOf(Gauss(skewedPlane, 0)),
		"functions is 0":       errorOf(skewed.Basis(0)),
		"at most one of":       with(TotalDegree(), HyperbolicCross()),
		"has 1 weights":        with(AxisWeights(1)),
		"weight 1 is 0":        with(AxisWeights(1, 0)),
		"no meaning":           with(AxisWeights(1, 1), MultiIndices(nil)),
		"lists 0 indices":      with(MultiIndices(nil)),
		"1 is [0 -1]":          with(MultiIndices([][]int{{0, 0}, {0, -1}})),
		"1 is [1]":             with(MultiIndices([][]int{{0, 0}, {1}})),
		"all zeros":            with(MultiIndices([][]int{{0, 1}, {0, 0}})),
		"must be distinct":     with(MultiIndices([][]int{{0, 0}, {0, 0}})),
		"src is nil":           errorOf(e.Sample(ctx, nil)),
		"|A| ≤ 1/2":            chainRule(Jacobi{0.6, 0}),
		"not a Jacobi; Sample": chainRule(Normal{0, 1}),
		"k is -1":              errorOf(skewed.RejectionBound(-1)),
		"nodes is nil":         errorOf(e.BH(nil)),
		"nodes is 0×0":         errorOf(e.EZ(new(mat.Dense))),
		"must be 2×2":          errorOf(e.EZ(mat.NewDense(3, 2, nil))),
		"node 1 is 1.5":        errorOf(e.BH(at(0, 0, 1.5, 0))),
		"node 0 is NaN":        errorOf(e.EZ(at(0, nan, 0.5, 0))),
		"there are 1 values":   errorOf(e.Interpolate(nodes, []float64{1})),
		"is NaN at":            errorOf(e.Interpolate(nodes, []float64{1, nan})),
		"f is nil":             errorOf(rule.Integrate(nil)),
		"there are 0 values":   errorOf(rule.Apply(nil)),
		"is +Inf at":           errorOf(rule.Apply([]float64{1, math.Inf(1)})),
		"overflows":            errorOf(Rule{nodes, []float64{2, 2}}.Apply([]float64{1e308, 1e308})),
		"no nodes":             errorOf(Rule{}.Integrate(one)),
		"but 1 weights":        errorOf(Rule{nodes, []float64{1}}.Integrate(one)),
		"rule is NaN":          errorOf(Rule{nodes, []float64{1, nan}}.Integrate(one)),
		"at least 3":           errorOf(e.VarianceBH(ctx, one, 2)),
		"integrand is NaN":     errorOf(e.VarianceEZ(ctx, func([]float64) float64 { return nan }, 5)),
		"known for no other":   errorOf(LimitVarianceBH(ctx, one, Measure{Normal{0, 1}}, 5)),
		"no Gauss rule":        errorOf(Gauss(Measure{altered{skewed, func(b *Basis) { b.Gauss = nil }}}, 3)),
		"not finite at node 1": errorOf(must(NewEnsemble(cube(Normal{0, 1e-300}, 2), 2)).EZ(at(0, 0, 0, 1e300))),
	} {
		assertMentions(t, err, phrase)
	}
}

func TestSingularNodes(t *testing.T) {
	line, plane := must(NewEnsemble(Measure{skewed}, 3)), must(NewEnsemble(skewedPlane, 4))
	crowded := mat.NewDense(40, 1, nil)
	crowded.Apply(func(i, _ int, _ float64) float64 { return float64(i) / 1000 }, crowded)
	for phrase, err := range map[string]error{
		"nodes 0 and 2 are repeated": errorOf(line.EZ(mat.NewDense(3, 1, []float64{0.1, 0.2, 0.1}))),
		"nodes 1 and 3 are repeated": errorOf(plane.EZ(mat.NewDense(4, 2, []float64{0, 0, 0.3, 0.7, 0.5, 0.1, 0.3, 0.7}))),
		"do not determine":           errorOf(plane.EZ(mat.NewDense(4, 2, []float64{0.1, 0.1, 0.3, 0.3, -0.7, -0.7, 0.9, 0.9}))),
		"singular":                   errorOf(must(NewEnsemble(Measure{skewed}, 40)).EZ(crowded)),
	} {
		assertMentions(t, err, phrase)
		if _, ok := errors.AsType[mat.Condition](err); !ok {
			t.Errorf("%v does not wrap a mat.Condition", err)
		}
	}
}

func TestUnsoundAxesGiveErrorsNotHangs(t *testing.T) {
	filled := func(value float64) Axis {
		return altered{skewed, func(b *Basis) {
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
			assertMentions(t, errorOf(must(NewEnsemble(Measure{axis, skewed}, n)).Sample(t.Context(), rand.NewPCG(1, 1))), phrase)
		}
	}
}

func TestSizesOverTheLimitAreRefused(t *testing.T) {
	ctx, src, one := t.Context(), rand.NewPCG(1, 1), func([]float64) float64 { return 1 }
	plane, line := must(NewEnsemble(skewedPlane, 400)), must(NewEnsemble(Measure{skewed}, 400))
	planeNodes, lineNodes := sampleOf(t, plane, 1), sampleOf(t, line, 1)
	original := SetMemoryLimit(1 << 20)
	defer SetMemoryLimit(original)
	for i, err := range []error{
		errorOf(NewEnsemble(skewedPlane, 400)), errorOf(NewEnsemble(skewedPlane, math.MaxInt)),
		errorOf(NewEnsemble(Measure{skewed}, math.MaxInt)), errorOf(skewed.Basis(math.MaxInt)),
		errorOf(plane.Sample(ctx, src)), errorOf(chainRuleOf(line)(ctx, src)),
		errorOf(plane.EZ(planeNodes)), errorOf(line.Interpolate(lineNodes, make([]float64, 400))),
		errorOf(plane.VarianceBH(ctx, one, 30)), errorOf(plane.VarianceEZ(ctx, one, 1000)),
		errorOf(Gauss(cube(skewed, 400), 100)), errorOf(MonteCarlo(skewedPlane, math.MaxInt, src)),
		errorOf(Repeat(ctx, math.MaxInt, 1, nil, plane.Sample)),
	} {
		if !errors.Is(err, ErrMemoryLimit) {
			t.Errorf("call %d: the error is %v", i, err)
		}
	}
	// A line needs only O(N).
	if err := errors.Join(errorOf(line.Sample(ctx, src)), errorOf(line.EZ(lineNodes)), errorOf(line.BH(lineNodes))); err != nil {
		t.Error(err)
	}
	if SetMemoryLimit(0) != 1<<20 || SetMemoryLimit(1<<30) != 1<<20 || errorOf(plane.Sample(ctx, src)) != nil {
		t.Error("the limit was not raised")
	}
}
