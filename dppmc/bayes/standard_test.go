package bayes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/internal/testkit"
)

// solvedWithin bounds the error and the half-width of a mean, in posterior standard deviations.
const solvedWithin = 0.25

// halfCauchy is a law with that scale.
type halfCauchy float64

func (s halfCauchy) LogProb(x float64) float64 {
	return math.Log(2/math.Pi/float64(s)) - math.Log1p(x*x/float64(s*s))
}
func (s halfCauchy) CDF(x float64) float64 { return 2 / math.Pi * math.Atan(max(x, 0)/float64(s)) }
func (s halfCauchy) Quantile(p float64) float64 {
	if p == 1 {
		return inf
	}
	return float64(s) * math.Tan(math.Pi/2*p)
}

// A hastyHalfCauchy is that law as most people would write it. Rounding ends its support near 10¹⁷.
type hastyHalfCauchy struct{ halfCauchy }

func (s hastyHalfCauchy) Quantile(p float64) float64 {
	return float64(s.halfCauchy) * math.Tan(math.Pi/2*p)
}

type scaleLaw interface {
	LogProb(x float64) float64
	CDF(x float64) float64
	Quantile(p float64) float64
}

// overScale integrates a scale out by quadrature. given returns the log evidence for a scale, and
// the posterior mean and variance of a location.
func overScale(prior scaleLaw, given func(scale float64) (logEvidence, mean, variance float64)) (logEvidence, mean, sd float64) {
	moment := func(of func(mean, variance float64) float64) float64 {
		return quad.Fixed(func(p float64) float64 {
			logEvidence, mean, variance := given(prior.Quantile(p))
			return math.Exp(logEvidence) * of(mean, variance)
		}, 0, 1, 2000, nil, 0)
	}
	mass := moment(func(_, _ float64) float64 { return 1 })
	mean = moment(func(m, _ float64) float64 { return m }) / mass
	return math.Log(mass), mean, math.Sqrt(moment(func(m, v float64) float64 { return v + (m-mean)*(m-mean) }) / mass)
}

// observe updates a centred normal prior on a location by data with the given noises, one at a time.
func observe(priorSD float64, data []float64, noise func(i int) float64) (logEvidence, mean, variance float64) {
	variance = priorSD * priorSD
	for i, y := range data {
		total := variance + noise(i)*noise(i)
		logEvidence += logNormal(y, mean, math.Sqrt(total))
		mean, variance = mean+variance/total*(y-mean), variance*noise(i)*noise(i)/total
	}
	return logEvidence, mean, variance
}

// eightSchools has the parameters μ, τ and eight scores. The data are from Rubin (1981).
func eightSchools(name string, tau scaleLaw) model {
	effects, stdErrs := []float64{28, 8, -3, 7, -1, 1, 18, 12}, []float64{15, 10, 16, 11, 9, 11, 10, 18}
	m := model{
		name: name, g: first,
		prior: append(dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: 5}, dppmc.Distribution(tau)}, testkit.Cube(standard, 8)...),
		logLikelihood: func(x []float64) (sum float64) {
			for j, y := range effects {
				sum += logNormal(y, x[0]+x[1]*x[2+j], stdErrs[j])
			}
			return sum
		},
	}
	m.logEvidence, m.mean, m.sd = overScale(tau, func(scale float64) (_, _, _ float64) {
		return observe(5, effects, func(j int) float64 { return math.Hypot(stdErrs[j], scale) })
	})
	return m
}

// groups has ten observations for each true mean and deviation, which are the parameters in turn.
func groups(name string, scale scaleLaw, truth ...float64) model {
	const priorSD = 100
	m := model{name: name, g: func(x []float64) float64 { return x[len(x)-2] }}
	var data [][]float64
	for own := range slices.Chunk(truth, 2) {
		ys := make([]float64, 10)
		for i := range ys {
			ys[i] = distuv.Normal{Mu: own[0], Sigma: own[1]}.Quantile((float64(i) + 0.5) / 10)
		}
		data, m.prior = append(data, ys), append(m.prior, dppmc.Normal{Mu: 0, Sigma: priorSD}, dppmc.Distribution(scale))
		logEvidence, mean, sd := overScale(scale, func(sd float64) (_, _, _ float64) {
			return observe(priorSD, ys, func(int) float64 { return sd })
		})
		m.logEvidence, m.mean, m.sd = m.logEvidence+logEvidence, mean, sd
	}
	m.logLikelihood = func(x []float64) (sum float64) {
		for k, ys := range data {
			for _, y := range ys {
				sum += logNormal(y, x[2*k], x[2*k+1])
			}
		}
		return sum
	}
	return m
}

// twoShells is symmetric, and the mean square of a radius under its area is 4 + 3·0.1².
func twoShells() model {
	return model{
		name: "two shells", prior: testkit.Cube(dppmc.Distribution(distuv.Uniform{Min: -6, Max: 6}), 2),
		logLikelihood: func(x []float64) float64 {
			return logAdd(logNormal(math.Hypot(x[0]-3.5, x[1]), 2, 0.1), logNormal(math.Hypot(x[0]+3.5, x[1]), 2, 0.1))
		},
		logEvidence: math.Log(8 * math.Pi / 144), g: first, mean: 0, sd: math.Sqrt(3.5*3.5 + 4.03/2),
	}
}

// rosenbrock has x ~ N(1, ½), of which the prior's bounds cut off about a millionth.
func rosenbrock() model {
	return model{
		name: "Rosenbrock", prior: testkit.Cube(dppmc.Distribution(distuv.Uniform{Min: -20, Max: 20}), 2),
		logLikelihood: func(x []float64) float64 { return -(1-x[0])*(1-x[0]) - 100*(x[1]-x[0]*x[0])*(x[1]-x[0]*x[0]) },
		logEvidence:   math.Log(math.Pi / 10 / 1600), g: first, mean: 1, sd: math.Sqrt(0.5),
	}
}

func TestTheEightSchoolsReferencesAreTheKnownOnes(t *testing.T) {
	t.Parallel()
	testkit.AssertNear(t, "with a half-Cauchy τ", eightSchools("", halfCauchy(5)).logEvidence, -31.3113, 1e-4)
	testkit.AssertNear(t, "with an exponential τ", eightSchools("", distuv.Exponential{Rate: 0.2}).logEvidence, -31.108, 1e-3)
}

// Most runs must be solved and have the evidence to the accuracy given, and no interval may miss by far.
func TestStandardModels(t *testing.T) {
	testkit.Slow(t)
	const seeds, farMiss = 5, 4
	for _, c := range []struct {
		model
		evals    int
		accuracy float64
	}{
		{eightSchools("eight schools", halfCauchy(5)), 1024, 0.1},
		{eightSchools("eight schools with an exponential τ", distuv.Exponential{Rate: 0.2}), 1024, 0.1},
		{twoShells(), 8192, 0.03},
		{rosenbrock(), 8192, 0.03},
		{groups("two groups", halfCauchy(5), 30, 0.5, 55, 4), 1024, 0.1},
		{groups("five groups", halfCauchy(5), 30, 0.5, 55, 4, 41, 2, 36, 1, 48, 3), 4096, 0.1},
		{groups("two groups, with a support that ends at 8e16", hastyHalfCauchy{5}, 30, 0.5, 55, 4), 1024, 0.1},
	} {
		good := 0
		for seed := range uint64(seeds) {
			p := c.infer(t, dppmc.Settings{Evals: c.evals, Seed: seed})
			evidence, mean := p.LogEvidence, meanOf(t, p, c.g)
			evidenceError, meanError := math.Abs(evidence.Value-c.logEvidence), math.Abs(mean.Value-c.mean)
			if evidenceError > farMiss*halfWidth(evidence) || meanError > farMiss*halfWidth(mean) {
				t.Errorf("%s, seed %d: %v and %v, want %v and %v", c.name, seed, evidence, mean, c.logEvidence, c.mean)
			}
			if evidenceError <= c.accuracy && max(meanError, halfWidth(mean)) <= solvedWithin*c.sd {
				good++
			}
		}
		if 2*good < seeds {
			t.Errorf("%s: %d runs of %d are solved and accurate", c.name, good, seeds)
		}
	}
}
