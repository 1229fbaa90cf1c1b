package measure_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// kumaraswamy is written as in a textbook, with no thought for points outside [0, 1].
type kumaraswamy struct{ a, b float64 }

func (k kumaraswamy) CDF(x float64) float64 { return 1 - math.Pow(1-math.Pow(x, k.a), k.b) }

func (k kumaraswamy) LogProb(x float64) float64 {
	return math.Log(k.a*k.b) + (k.a-1)*math.Log(x) + (k.b-1)*math.Log(1-math.Pow(x, k.a))
}

func (k kumaraswamy) Quantile(p float64) float64 { return math.Pow(1-math.Pow(1-p, 1/k.b), 1/k.a) }

func TestOwnDistributionsOfEveryKind(t *testing.T) {
	Slow(t)
	for _, k := range []kumaraswamy{{2, 5}, {0.5, 0.7}, {3, 1}} {
		mean := k.b * mathext.Beta(1+1/k.a, k.b)
		assertMoments(t, Distribution(k), 4, mean, k.b*mathext.Beta(1+2/k.a, k.b)-mean*mean, 1e-10)
	}

	normal := distuv.UnitNormal
	truncated := functions{
		func(x float64) float64 { return max(0, 1-normal.Survival(x)/normal.Survival(1)) },
		func(x float64) float64 { return normal.Prob(x) / normal.Survival(1) * max(0, math.Copysign(1, x-1)) },
	}
	hazard := normal.Prob(1) / normal.Survival(1)
	assertMoments(t, Distribution(truncated), 16, hazard, 1+hazard-hazard*hazard, 1e-12)

	// The upper tail of this density, a normal plus a uniform, is all rounding error.
	smeared := func(x float64) float64 { return x*normal.CDF(x) + normal.Prob(x) }
	noisy := functions{
		func(x float64) float64 { return smeared(x) - smeared(x-1) },
		func(x float64) float64 { return normal.CDF(x) - normal.CDF(x-1) },
	}
	assertMoments(t, Distribution(noisy), 16, 0.5, 13.0/12, 1e-11)

	// A histogram whose bin i of 100 has a height of i + 1/2.
	stairs := functions{
		func(x float64) float64 {
			x = min(max(x, 0), 100)
			i := math.Floor(x)
			return (i*i/2 + (i+0.5)*(x-i)) / 5000
		},
		func(x float64) float64 {
			if x < 0 || x >= 100 {
				return 0
			}
			return (math.Floor(x) + 0.5) / 5000
		},
	}
	mean := 200.0/3 - 1.0/600
	assertMoments(t, Distribution(stairs), 2, mean, 5000-0.25+1.0/12-mean*mean, 1e-12)

	// A pole inside the range.
	cusp := functions{
		func(x float64) float64 { return (1 + math.Copysign(math.Sqrt(min(math.Abs(x), 1)), x)) / 2 },
		func(x float64) float64 { return max(0, math.Copysign(0.25, 1-math.Abs(x))) / math.Sqrt(math.Abs(x)) },
	}
	assertMoments(t, Distribution(cusp), 2, 0, 0.2, 1e-12)
}

func TestAnAtomIsRefused(t *testing.T) {
	t.Parallel()
	normal := distuv.UnitNormal
	censored := functions{
		func(x float64) float64 { return 0.999*normal.CDF(x) + 0.001*max(0, math.Copysign(1, x-0.3)) },
		func(x float64) float64 { return 0.999 * normal.Prob(x) },
	}
	AssertMentions(t, ErrorOf(Distribution(censored).Basis(1)), "no point may have mass of its own")
}

// A tenth of this mass is below 1e-20, which the Jacobi axis could not show.
func TestPointsNearZeroKeepTheirDigits(t *testing.T) {
	t.Parallel()
	const shape, repeats = 0.05, 20000
	for _, d := range []continuous{distuv.Beta{Alpha: shape, Beta: 1}, disguised{distuv.Beta{Alpha: shape, Beta: 1}}} {
		b, rng, values := Must(Distribution(d).Basis(2)), rand.New(rand.NewPCG(1, 1)), make([]float64, 2)
		AssertNear(t, "the logarithm of a quantile", math.Log(b.Quantile(1e-5)), math.Log(1e-5)/shape, 1e-8)
		b.Eval(values, 0)
		want, count := 0.1*values[1]*values[1], 0.0
		for range repeats {
			if b.Draw(1, rng) < 1e-20 {
				count++
			}
		}
		AssertNear(t, "the share of φ_1²", count/repeats, want, Sigmas*math.Sqrt(want/repeats))
	}
}
