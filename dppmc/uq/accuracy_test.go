package uq_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
	"github.com/dppmc/dppmc/dppmc/uq"
)

func TestClosedForms(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		model
		widest float64
	}{{ishigami(), 1e-9}, {lognormal(0.4, 0.2, 0.1), 1e-3}, {sobolG(0, 1, 4.5, 9, 99, 99, 99, 99), 0.15}} {
		fitted := c.study(t, 256, 1)
		assertCovers(t, c.name+": the mean", fitted.Mean, c.mean, c.widest)
		assertCovers(t, c.name+": the deviation", fitted.StdDev, math.Sqrt(c.variance), c.widest)
		first, total := sobol(t, fitted)
		for j := range c.m {
			assertCovers(t, fmt.Sprint(c.name, ": first index ", j), first[j], c.first[j], c.widest)
			assertCovers(t, fmt.Sprint(c.name, ": total index ", j), total[j], c.total[j], c.widest)
			testkit.AssertNear(t, fmt.Sprint(c.name, ": total index ", j), total[j].Value, c.total[j], c.widest/10)
		}
	}
}

func TestQuantilesOfASmoothModel(t *testing.T) {
	testkit.Slow(t)
	c := lognormal(0.4, 0.2, 0.1)
	fitted := c.study(t, 256, 2)
	// The values alone would give the 99% quantile to about 20%.
	for _, level := range []float64{0.001, 0.1, 0.5, 0.99} {
		assertCovers(t, fmt.Sprint("the quantile ", level), testkit.Must(fitted.Quantile(level)), c.quantile(level), 0.03*c.quantile(level))
	}
	if r := testkit.Must(fitted.Quantile(1 - 1e-9)); r.Status != dppmc.Unresolved {
		t.Errorf("a quantile far beyond the nodes is %v", r)
	}
}

func TestAQuantileFarBelowTheMedian(t *testing.T) {
	t.Parallel()
	// The quantile is lost in the rounding of the median, and the interval must allow for that.
	c := model{m: uniform(2), f: func(x []float64) float64 { return max(math.Exp(-90/x[0]), math.Floor(x[0]+0.7)*x[1]) }}
	assertCovers(t, "the quantile", testkit.Must(c.study(t, 256, 1).Quantile(0.15)), math.Exp(-90/0.15), 1e-12)
}

func TestIntervalsCover(t *testing.T) {
	testkit.Slow(t)
	const seeds, evals = 40, 64
	for _, c := range []model{ishigami(), sobolG(0, 0.5, 3, 9), lognormal(0.8, 0.6, 0.4, 0.3), steps(1, 0.7, 0.2), largest(4), payoff()} {
		misses, counts := map[string]float64{}, map[string]float64{}
		for seed := range uint64(seeds) {
			judge := func(figure string, r dppmc.Result, truth float64) {
				if counts[figure]++; !covers(r, truth) {
					misses[figure]++
				}
			}
			fitted := c.study(t, evals, seed)
			judge("mean", fitted.Mean, c.mean)
			judge("deviation", fitted.StdDev, math.Sqrt(c.variance))
			first, total := sobol(t, fitted)
			for j := range c.m {
				judge(fmt.Sprint("first index ", j), first[j], c.first[j])
				judge(fmt.Sprint("total index ", j), total[j], c.total[j])
			}
			for _, level := range []float64{0.05, 0.7, 0.99} {
				if c.quantile != nil {
					judge(fmt.Sprint("quantile ", level), testkit.Must(fitted.Quantile(level)), c.quantile(level))
				}
			}
		}
		// Intervals that cover 95% of the time miss more often than this with probability 0.003.
		const most = 6
		for figure, count := range misses {
			if count > most {
				t.Errorf("%s: the %s was missed %g times in %g", c.name, figure, count, counts[figure])
			}
		}
	}
}

// On this model the test sees the bias of a fit's own mean, and of one that is corrected on the nodes it has seen.
func TestTheMeanIsUnbiased(t *testing.T) {
	testkit.Slow(t)
	c := model{m: normal(1), f: func(x []float64) float64 { return math.Abs(x[0]) }, mean: math.Sqrt(2 / math.Pi)}
	means := make([]float64, 1600)
	for seed := range means {
		means[seed] = c.study(t, 32, uint64(seed)).Mean.Value
	}
	testkit.AssertMean(t, "the means", means, c.mean)
}

func TestAPoorFitRanksNothing(t *testing.T) {
	t.Parallel()
	// The second input causes twice the variance of the first, but too fast for any fit to see.
	c := model{m: uniform(3), f: func(x []float64) float64 { return x[0] + math.Sin(2*math.Pi*1e5*x[1])/math.Sqrt(3) }}
	fitted := c.study(t, 1024, 1)
	_, total := sobol(t, fitted)
	for j, truth := range []float64{1.0 / 3, 2.0 / 3, 0} {
		assertCovers(t, fmt.Sprint("total index ", j), total[j], truth, 1)
	}
	lo, _ := total[0].Interval(0.95)
	if _, hi := total[2].Interval(0.95); hi < lo || fitted.Unexplained.Value < 0.5 {
		t.Errorf("the indices %v are ranked, with %v unexplained", total, fitted.Unexplained)
	}
}

func TestUnexplainedIsTheErrorAtNewPoints(t *testing.T) {
	testkit.Slow(t)
	c := largest(4)
	fitted := c.study(t, 512, 1)
	fresh := testkit.Must(dppmc.Gauss(c.m, 9))
	square := testkit.Must(fresh.Integrate(func(x []float64) float64 { return math.Pow(testkit.Must(fitted.Predict(x))-c.f(x), 2) }))
	// The model is the mean of the fits that were judged, and so is somewhat better than they are.
	if ratio := square / c.variance / fitted.Unexplained.Value; !(0.4 < ratio && ratio < 1.2) {
		t.Errorf("the share unexplained is %v, and at new points %g", fitted.Unexplained, square/c.variance)
	}
}

func TestInputsThatActOnlyTogether(t *testing.T) {
	t.Parallel()
	c := model{m: normal(5), f: func(x []float64) float64 { return x[0] * x[2] * x[4] }}
	first, total := sobol(t, c.study(t, 128, 1))
	for j := range c.m {
		assertCovers(t, fmt.Sprint("first index ", j), first[j], 0, 1e-9)
		assertCovers(t, fmt.Sprint("total index ", j), total[j], float64(1-j%2), 1e-9)
	}
}

// Both fits are excellent at the nodes. Beyond them the first misses a part of the variance, and the second adds to it.
func TestTheDeviationAllowsForTheTails(t *testing.T) {
	testkit.Slow(t)
	heavy := dppmc.Measure{dppmc.Distribution(distuv.StudentsT{Sigma: 1, Nu: 3}), dppmc.Normal{Sigma: 1}}
	for _, c := range []model{
		{name: "heavy tail", m: heavy, f: func(x []float64) float64 { return x[0] + x[1] }, variance: 4},
		{name: "kink", m: normal(1), f: func(x []float64) float64 { return math.Abs(x[0]) }, variance: 1 - 2/math.Pi},
	} {
		const seeds, least = 30, 25 // At 95%, fewer cover with probability 0.003.
		covered := 0
		for seed := range uint64(seeds) {
			if covers(c.study(t, 256, seed).StdDev, math.Sqrt(c.variance)) {
				covered++
			}
		}
		if covered < least {
			t.Errorf("%s: %d intervals of %d cover", c.name, covered, seeds)
		}
	}
}

func TestEveryKindOfAxis(t *testing.T) {
	t.Parallel()
	// The term of each input has the mean 0 and the variance 1.
	m := dppmc.Measure{
		dppmc.Fourier{Max: 2 * math.Pi}, dppmc.Jacobi{A: 0.5, B: 0.5}, testkit.Haar{},
		dppmc.Distribution(distuv.Gamma{Alpha: 4, Beta: 2}), dppmc.Distribution(distuv.LogNormal{Sigma: 1}),
		testkit.Altered{Axis: dppmc.Normal{Sigma: 1}, Change: func(b *dppmc.Basis) { b.Quantile = nil }},
	}
	c := model{m: m, f: func(x []float64) float64 {
		return math.Sqrt2*math.Sin(x[0]) + 2*x[1] + math.Copysign(1, x[2]-0.5) + x[3] - 2 + math.Log(x[4]) + x[5]
	}}
	fitted := c.study(t, 96, 1)
	assertCovers(t, "the mean", fitted.Mean, 0, 0.01)
	assertCovers(t, "the deviation", fitted.StdDev, math.Sqrt(6), 0.01)
	_, total := sobol(t, fitted)
	for j := range m {
		assertCovers(t, fmt.Sprint("total index ", j), total[j], 1.0/6, 0.01)
	}
}

func correlated() dppmc.Measure {
	return testkit.Must(dppmc.Gaussian([]float64{1, 2}, mat.NewDense(2, 2, []float64{1, 0.8, 0.8, 4})))
}

func TestDependentInputs(t *testing.T) {
	testkit.Slow(t)
	fitted := model{m: correlated(), f: func(x []float64) float64 { return x[0] - x[1] }}.study(t, 64, 1)
	law := distuv.Normal{Mu: -1, Sigma: math.Sqrt(1 + 4 - 2*0.8)}
	assertCovers(t, "the mean", fitted.Mean, law.Mu, 1e-12)
	assertCovers(t, "the deviation", fitted.StdDev, law.Sigma, 1e-12)
	assertCovers(t, "the quantile", testkit.Must(fitted.Quantile(0.9)), law.Quantile(0.9), 0.03)
	testkit.AssertNear(t, "the prediction", testkit.Must(fitted.Predict([]float64{0.5, 3})), -2.5, 1e-12)
	_, _, err := fitted.Sobol()
	testkit.AssertMentions(t, err, "need independent inputs")
}

func TestTermsAreTheCoefficients(t *testing.T) {
	t.Parallel()
	// With He₂(x) = (x² − 1)/√2, this is 5 + 2x₁ + 3√2·He₂(x₀) − x₀x₁.
	c := model{m: normal(2), f: func(x []float64) float64 { return 2 + 2*x[1] + 3*x[0]*x[0] - x[0]*x[1] }}
	want := map[[2]int]float64{{0, 0}: 5, {0, 1}: 2, {2, 0}: 3 * math.Sqrt2, {1, 1}: -1}
	degrees, coefficients := c.study(t, 64, 1).Terms()
	for k, index := range degrees {
		testkit.AssertNear(t, fmt.Sprint("the coefficient of ", index), coefficients[k], want[[2]int(index)], 1e-12)
		delete(want, [2]int(index))
	}
	if len(want) > 0 || degrees[0][0]+degrees[0][1] != 0 {
		t.Errorf("the terms are %v", degrees)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	t.Parallel()
	c := largest(2)
	plain := c.study(t, 48, 1)
	for _, unit := range []float64{0x1p-900, 0x1p1000} {
		scaled := model{m: c.m, f: func(x []float64) float64 { return unit * c.f(x) }}.study(t, 48, 1)
		for figure, of := range map[string]func(*uq.Model) dppmc.Result{
			"mean": func(m *uq.Model) dppmc.Result { return m.Mean }, "deviation": func(m *uq.Model) dppmc.Result { return m.StdDev },
		} {
			lo, hi := of(scaled).Interval(0.95)
			wantLo, wantHi := of(plain).Interval(0.95)
			testkit.AssertNear(t, "the lower end of the "+figure, lo/unit, wantLo, 1e-14)
			testkit.AssertNear(t, "the upper end of the "+figure, hi/unit, wantHi, 1e-14)
		}
	}
}
