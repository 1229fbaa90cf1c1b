package bayes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc"
)

// A model has a known log evidence, and a g of known posterior mean and standard deviation.
type model struct {
	// mayBeUnresolved says that the budget of its test is too small to be sure of an error bar.
	mayBeUnresolved bool

	name          string
	logLikelihood dppmc.Func
	prior         dppmc.Measure
	logEvidence   float64
	g             dppmc.Func
	mean, sd      float64
	law           law // of g, where it has a closed form
}

type law interface {
	Prob(x float64) float64
	CDF(x float64) float64
	Quantile(p float64) float64
}

// normal says that the posterior law of g is normal.
func (m model) normal() model {
	m.law = distuv.Normal{Mu: m.mean, Sigma: m.sd}
	return m
}

// A cutLaw is a law given that it is above its quantile at the level cut.
type cutLaw struct {
	whole law
	cut   float64
}

func (c cutLaw) Prob(x float64) float64     { return c.whole.Prob(x) / (1 - c.cut) }
func (c cutLaw) CDF(x float64) float64      { return (c.whole.CDF(x) - c.cut) / (1 - c.cut) }
func (c cutLaw) Quantile(p float64) float64 { return c.whole.Quantile(c.cut + p*(1-c.cut)) }

// A twoLaws is a mixture of laws that lie far apart.
type twoLaws struct {
	lower, upper law
	share        float64 // of the upper
}

func (m twoLaws) Prob(x float64) float64 {
	return (1-m.share)*m.lower.Prob(x) + m.share*m.upper.Prob(x)
}
func (m twoLaws) CDF(x float64) float64 { return (1-m.share)*m.lower.CDF(x) + m.share*m.upper.CDF(x) }
func (m twoLaws) Quantile(p float64) float64 {
	if p < 1-m.share {
		return m.lower.Quantile(p / (1 - m.share))
	}
	return m.upper.Quantile(1 - (1-p)/m.share)
}

var (
	inf       = math.Inf(1)
	standard  = dppmc.Normal{Mu: 0, Sigma: 1}
	wholeLine = dppmc.Lebesgue{Min: -inf, Max: inf}
	unit      = dppmc.Lebesgue{Min: 0, Max: 1}
)

func first(x []float64) float64 { return x[0] }
func last(x []float64) float64  { return x[len(x)-1] }

func logNormal(x, mu, sigma float64) float64 { return distuv.Normal{Mu: mu, Sigma: sigma}.LogProb(x) }

func logAdd(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }

func logGamma(x float64) float64 {
	v, _ := math.Lgamma(x)
	return v
}

func (m model) named(name string) model {
	m.name = name
	return m
}

// shifted multiplies the likelihood by exp(by).
func (m model) shifted(by float64) model {
	own := m.logLikelihood
	m.logLikelihood, m.logEvidence = func(x []float64) float64 { return own(x) + by }, m.logEvidence+by
	return m.named(fmt.Sprintf("%s times exp(%g)", m.name, by))
}

// normalMean observes each of dim parameters as y with the given noise, under a centred prior.
func normalMean(dim int, y, noise, priorSD float64) model {
	total := math.Hypot(noise, priorSD)
	return model{
		name: fmt.Sprintf("%d means seen as %g±%g under a prior of width %g", dim, y, noise, priorSD),
		logLikelihood: func(x []float64) (sum float64) {
			for _, v := range x {
				sum += logNormal(y, v, noise)
			}
			return sum
		},
		prior:       slices.Repeat(dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: priorSD}}, dim),
		logEvidence: float64(dim) * logNormal(y, 0, total),
		g:           last, mean: y * priorSD * priorSD / (total * total), sd: noise * priorSD / total,
	}.normal()
}

// regression has correlated columns, unit noise and a correlated Gaussian prior.
func regression(rows, dim int) model {
	rng := rand.New(rand.NewPCG(1, 2))
	design, y, priorCov := mat.NewDense(rows, dim, nil), mat.NewVecDense(rows, nil), mat.NewSymDense(dim, nil)
	for i := range rows {
		common := rng.NormFloat64()
		for j := range dim {
			design.Set(i, j, 2*common+rng.NormFloat64())
		}
		y.SetVec(i, design.At(i, 0)-design.At(i, dim-1)/2+rng.NormFloat64())
	}
	for j := range dim {
		for k := range j + 1 {
			priorCov.SetSym(j, k, 4*math.Pow(0.5, float64(j-k)))
		}
	}
	prior, err := dppmc.Gaussian(make([]float64, dim), priorCov)
	if err != nil {
		panic(err)
	}
	// y is Gaussian, and so are the coefficients given y.
	var cross, joint, gain, explained mat.Dense
	cross.Mul(design, priorCov)
	joint.Mul(&cross, design.T())
	marginal := mat.NewSymDense(rows, joint.RawMatrix().Data)
	for i := range rows {
		marginal.SetSym(i, i, marginal.At(i, i)+1)
	}
	law, _ := distmv.NewNormal(make([]float64, rows), marginal, nil)
	if err := gain.Solve(marginal, &cross); err != nil {
		panic(err)
	}
	explained.Mul(cross.T(), &gain)
	return model{
		name: fmt.Sprintf("linear regression on %d columns", dim),
		logLikelihood: func(x []float64) (sum float64) {
			for i := range rows {
				sum += logNormal(y.AtVec(i), mat.Dot(design.RowView(i), mat.NewVecDense(dim, x)), 1)
			}
			return sum
		},
		prior: prior, logEvidence: law.LogProb(y.RawVector().Data),
		g: first, mean: mat.Dot(gain.ColView(0), y), sd: math.Sqrt(priorCov.At(0, 0) - explained.At(0, 0)),
	}.normal()
}

func poissonGamma(events, exposure, alpha, beta float64) model {
	a, b := alpha+events, beta+exposure
	return model{
		name:          fmt.Sprintf("%g events in %g under Gamma(%g, %g)", events, exposure, alpha, beta),
		logLikelihood: func(x []float64) float64 { return events*math.Log(x[0]) - exposure*x[0] },
		prior:         dppmc.Measure{dppmc.Distribution(distuv.Gamma{Alpha: alpha, Beta: beta})},
		logEvidence:   alpha*math.Log(beta) - logGamma(alpha) + logGamma(a) - a*math.Log(b),
		g:             first, mean: a / b, sd: math.Sqrt(a) / b, law: distuv.Gamma{Alpha: a, Beta: b},
	}
}

func betaBinomial(heads, tails, alpha, beta float64) model {
	posterior := distuv.Beta{Alpha: alpha + heads, Beta: beta + tails}
	return model{
		name:          fmt.Sprintf("%g heads and %g tails under Beta(%g, %g)", heads, tails, alpha, beta),
		logLikelihood: func(x []float64) float64 { return heads*math.Log(x[0]) + tails*math.Log1p(-x[0]) },
		prior:         dppmc.Measure{dppmc.Distribution(distuv.Beta{Alpha: alpha, Beta: beta})},
		logEvidence:   mathext.Lbeta(posterior.Alpha, posterior.Beta) - mathext.Lbeta(alpha, beta),
		g:             first, mean: posterior.Mean(), sd: posterior.StdDev(), law: posterior,
	}
}

// unknownVariance has n observations with mean 3 and variance 2, a flat prior on
// their mean, and an inverse Gamma prior on their variance.
func unknownVariance(n float64) model {
	const alpha, beta = 3, 2
	posterior := distuv.InverseGamma{Alpha: alpha + (n-1)/2, Beta: beta + n}
	return model{
		name: fmt.Sprintf("mean and variance of %g observations", n),
		logLikelihood: func(x []float64) float64 {
			return -n/2*math.Log(x[1]) - n*(2+(x[0]-3)*(x[0]-3))/(2*x[1])
		},
		prior: dppmc.Measure{wholeLine, dppmc.Distribution(distuv.InverseGamma{Alpha: alpha, Beta: beta})},
		logEvidence: math.Log(2*math.Pi/n)/2 + alpha*math.Log(beta) - logGamma(alpha) +
			logGamma(posterior.Alpha) - posterior.Alpha*math.Log(posterior.Beta),
		g: last, mean: posterior.Mean(), sd: posterior.StdDev(), law: posterior,
	}
}

// flatPrior is a normal density, with its mass of 1, under a Lebesgue prior that holds all of it.
func flatPrior(axis dppmc.Lebesgue, dim int, y, noise float64) model {
	m := normalMean(dim, y, noise, 1)
	m.prior, m.logEvidence, m.mean, m.sd = slices.Repeat(dppmc.Measure{axis}, dim), 0, y, noise
	return m.normal().named(fmt.Sprintf("%d means seen as %g±%g on %v", dim, y, noise, axis))
}

// truncated makes the likelihood 0 where the last parameter is below its posterior mean plus z deviations.
func truncated(dim int, z float64) model {
	m := normalMean(dim, 1, 0.1, 1)
	own, edge, kept := m.logLikelihood, m.mean+z*m.sd, distuv.UnitNormal.Survival(z)
	m.logLikelihood = func(x []float64) float64 {
		if last(x) < edge {
			return -inf
		}
		return own(x)
	}
	hazard := distuv.UnitNormal.Prob(z) / kept
	m.logEvidence, m.mean, m.sd = m.logEvidence+math.Log(kept), m.mean+m.sd*hazard, m.sd*math.Sqrt(1+hazard*(z-hazard))
	m.law = cutLaw{m.law, 1 - kept}
	return m.named(fmt.Sprintf("%d means cut at %g deviations", dim, z))
}

// uniformBound has n observations from U(0, θ) of which the largest is 2, so the mode is on a cliff.
func uniformBound(n float64) model {
	posterior := distuv.Pareto{Xm: 2, Alpha: n - 1}
	return model{
		name: fmt.Sprintf("upper bound of %g uniform observations", n),
		logLikelihood: func(x []float64) float64 {
			if x[0] < 2 {
				return -inf
			}
			return -n * math.Log(x[0])
		},
		prior:       dppmc.Measure{dppmc.Lebesgue{Min: 0, Max: inf}},
		logEvidence: (1-n)*math.Ln2 - math.Log(n-1),
		g:           first, mean: posterior.Mean(), sd: posterior.StdDev(), law: posterior,
	}
}

// multinomial has three counts, and a flat prior on the simplex.
func multinomial(a, b, c float64) model {
	marginal := distuv.Beta{Alpha: b + 1, Beta: a + c + 2}
	return model{
		name: fmt.Sprintf("counts of %g, %g and %g", a, b, c),
		logLikelihood: func(x []float64) float64 {
			return a*math.Log(x[0]) + b*math.Log(x[1]) + c*math.Log(max(0, 1-x[0]-x[1]))
		},
		prior:       dppmc.Measure{unit, dppmc.Limits(func(x []float64) (lo, hi float64) { return 0, 1 - x[0] })},
		logEvidence: logGamma(a+1) + logGamma(b+1) + logGamma(c+1) - logGamma(a+b+c+3),
		g:           last, mean: marginal.Mean(), sd: marginal.StdDev(), law: marginal,
	}
}

// banana observes x₀ as 0 ± 1, and x₁ − curvature·x₀² as 0 ± 0.5, under a prior of
// width 5. Given x₀ it is conjugate, which leaves one dimension to quadrature.
func banana(dim int, curvature float64) model {
	const noise, priorSD = 0.5, 5
	idle, total := normalMean(dim-2, 1, 0.5, priorSD), math.Hypot(noise, priorSD)
	moment := func(power float64) float64 {
		return quad.Fixed(func(x float64) float64 {
			bend := curvature * x * x
			return math.Pow(bend*priorSD*priorSD/(total*total), power) *
				math.Exp(logNormal(x, 0, priorSD)+logNormal(0, x, 1)+logNormal(bend, 0, total))
		}, -9, 9, 400, nil, 0)
	}
	mean := moment(1) / moment(0)
	return model{
		name: fmt.Sprintf("banana of curvature %g in %d dimensions", curvature, dim),
		logLikelihood: func(x []float64) float64 {
			return logNormal(0, x[0], 1) + logNormal(0, x[1]-curvature*x[0]*x[0], noise) + idle.logLikelihood(x[2:])
		},
		prior:       slices.Repeat(dppmc.Measure{dppmc.Normal{Mu: 0, Sigma: priorSD}}, dim),
		logEvidence: math.Log(moment(0)) + idle.logEvidence,
		g:           func(x []float64) float64 { return x[1] },
		mean:        mean, sd: math.Sqrt(moment(2)/moment(0) - mean*mean + math.Pow(noise*priorSD/total, 2)),
	}
}

// twoModes has modes at ±(at, …, at), with the given share of the evidence at the upper one.
func twoModes(dim int, at, noise, share float64) model {
	upper, lower := normalMean(dim, at, noise, 1), normalMean(dim, -at, noise, 1)
	m := upper.named(fmt.Sprintf("modes at ±%g of width %g in %d dimensions", at, noise, dim))
	m.logLikelihood = func(x []float64) float64 {
		return logAdd(upper.logLikelihood(x)+math.Log(share), lower.logLikelihood(x)+math.Log1p(-share))
	}
	m.mean, m.law = (2*share-1)*upper.mean, twoLaws{lower.law, upper.law, share}
	m.sd = math.Sqrt(upper.sd*upper.sd + upper.mean*upper.mean - m.mean*m.mean)
	return m
}

// sheared has as its parameters the running sums of the logs of independent Gamma variables. The
// posterior is smooth and correlated, and skewed along directions that are not its axes. g is the last variable.
func sheared(dim int, shape float64) model {
	each := distuv.Gamma{Alpha: shape, Beta: 1}
	return model{
		name: fmt.Sprintf("%d sums of log-Gamma variables of shape %g", dim, shape),
		logLikelihood: func(x []float64) (sum float64) {
			before := 0.0
			for _, v := range x {
				sum, before = sum+shape*(v-before)-math.Exp(v-before), v
			}
			return sum
		},
		prior: slices.Repeat(dppmc.Measure{wholeLine}, dim), logEvidence: float64(dim) * logGamma(shape),
		g:    func(x []float64) float64 { return math.Exp(x[dim-1] - x[dim-2]) },
		mean: each.Mean(), sd: each.StdDev(), law: each,
	}
}
