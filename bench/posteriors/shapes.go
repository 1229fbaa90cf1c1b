package posteriors

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

func shapes() []Model {
	box := func(dim int, half float64) []parameter { return vector(dim, uniform("x", -half, half)) }
	wide := func(dim int, sd float64) []parameter { return vector(dim, normal("x", 0, sd)) }
	banana := func(_ int, t float64) (mean, sd float64) { return t*t - 1, 0.3 }
	funnel := func(_ int, t float64) (mean, sd float64) { return 0, math.Exp(t / 2) }
	return []Model{
		shells("two_shells", box(2, 6), 2, 0.1, -3.5, 3.5),
		spine{math.Log(math.Pi / 10), 1, math.Sqrt(0.5), func(_ int, t float64) (mean, sd float64) { return t * t, math.Sqrt(0.005) }}.
			model("rosenbrock", box(2, 20)),
		spine{0, 0, 1, banana}.model("banana_2", wide(2, 10)),
		spine{0, 0, 1, func(j int, t float64) (mean, sd float64) { return []float64{2 * math.Sin(2*t), t * t / 2}[j-1], 0.2 }}.
			model("twisted_ridge_3", box(3, 10)),
		spine{0, 0, 1, func(j int, t float64) (mean, sd float64) { return t*t/float64(j) + t*float64(j-1)/2, 0.5 }}.
			model("banana_5", wide(5, 10)),
		spine{0, 0, 3, funnel}.model("funnel_2", box(2, 20)),
		spine{0, 0, 1.5, funnel}.model("funnel_5", wide(5, 10)),
		shells("ring_2", box(2, 10), 3, 0.2, 1),
		shells("shell_4", box(4, 5), 2, 0.25, 0),
		modes("two_modes_2", 10, bump{0.7, 0.3, []float64{-4, -3}}, bump{0.3, 0.6, []float64{5, 4}}),
		modes("four_modes_2", 10, bump{0.4, 0.4, []float64{5, 5}}, bump{0.3, 0.3, []float64{-5, 4}},
			bump{0.2, 0.5, []float64{-4, -5}}, bump{0.1, 0.3, []float64{6, -4}}),
		modes("three_modes_3", 10, bump{0.5, 0.6, []float64{4, 4, 0}}, bump{0.3, 0.5, []float64{-5, 2, 3}}, bump{0.2, 0.7, []float64{0, -4, -4}}),
		modes("two_modes_5", 8, bump{0.6, 0.7, []float64{3, 3, -2, 1, 3}}, bump{0.4, 0.6, []float64{-3, -2, 3, 0, -3}}),
	}
}

// A spine is a likelihood that is normal in the first coordinate t, and in each other one given t.
// A mean that moves with t makes a ridge, and a deviation that does makes a funnel.
type spine struct {
	logMass, mean, sd float64
	across            func(j int, t float64) (mean, sd float64)
}

// reach is the number of deviations beyond which a normal density is negligible.
const reach = 9

func (s spine) model(name string, parameters []parameter) Model {
	along := func(t float64) float64 { return s.logMass + logNormalDensity(t, s.mean, s.sd) }
	return newModel(name, parameters, nil, func(x []float64) float64 {
		sum := along(x[0])
		for j := 1; j < len(x); j++ {
			mean, sd := s.across(j, x[0])
			sum += logNormalDensity(x[j], mean, sd)
		}
		return sum
	}).knownBy(func() reference.Summary {
		lo, hi := parameters[0].window(s.mean, s.sd)
		return reference.Over(func(t float64) (float64, []reference.Moment) {
			factors := []reference.Summary{{LogEvidence: along(t) + parameters[0].logPrior(t), Moments: reference.At(t)}}
			for j := 1; j < len(parameters); j++ {
				factors = append(factors, parameters[j].timesNormal(s.across(j, t)))
			}
			given := reference.Product(factors...)
			return given.LogEvidence, given.Moments
		}, lo, hi)
	})
}

// window is the part of a parameter's range where a normal density is not negligible.
func (p parameter) window(mean, sd float64) (lo, hi float64) {
	lo, hi = p.bounds(nil)
	return max(lo, mean-reach*sd), min(hi, mean+reach*sd)
}

// timesNormal is the posterior of one parameter with a normal or uniform prior, under a normal likelihood.
func (p parameter) timesNormal(mean, sd float64) reference.Summary {
	if prior, ok := p.law.(distuv.Normal); ok {
		belief := reference.Moment{Mean: prior.Mu, SD: prior.Sigma}
		logEvidence := observe(&belief, mean, sd)
		return reference.Summary{LogEvidence: logEvidence, Moments: []reference.Moment{belief}}
	}
	lo, hi := p.window(mean, sd)
	if hi <= lo {
		return reference.Summary{LogEvidence: -inf}
	}
	return reference.Panels(func(x float64) (float64, []reference.Moment) {
		return p.logPrior(x) + logNormalDensity(x, mean, sd), reference.At(x)
	}, lo, hi, 3)
}

// shells sums normal densities in the distance from centres on the first axis. The prior is uniform on a box.
func shells(name string, box []parameter, radius, width float64, centres ...float64) Model {
	return newModel(name, box, nil, func(x []float64) float64 {
		sum, offAxis := -inf, floats.Norm(x[1:], 2)
		for _, c := range centres {
			sum = logAdd(sum, logNormalDensity(math.Hypot(x[0]-c, offAxis), radius, width))
		}
		return sum
	}).knownBy(func() reference.Summary {
		dim := float64(len(box))
		logSphere := math.Log(2 * math.Pow(math.Pi, dim/2) / math.Gamma(dim/2))
		return insideBox(reference.Over(func(r float64) (float64, []reference.Moment) {
			var spheres reference.Mixture
			for _, c := range centres {
				sphere := slices.Repeat([]reference.Moment{{SD: r / math.Sqrt(dim)}}, len(box))
				sphere[0].Mean = c
				spheres.Add(logSphere+(dim-1)*math.Log(r)+logNormalDensity(r, radius, width), sphere)
			}
			all := spheres.Summary()
			return all.LogEvidence, all.Moments
		}, 0, radius+reach*width), box)
	})
}

// A bump is a round normal density with a weight.
type bump struct {
	weight, sd float64
	centre     []float64
}

// modes sums bumps, under a uniform prior on [−half, half]ᵈ.
func modes(name string, half float64, bumps ...bump) Model {
	box := vector(len(bumps[0].centre), distributed("x", distuv.Uniform{Min: -half, Max: half}))
	return newModel(name, box, nil, func(x []float64) float64 {
		sum := -inf
		for _, b := range bumps {
			sum = logAdd(sum, math.Log(b.weight)+logNormalErrors(len(x), square(floats.Distance(x, b.centre, 2)), b.sd))
		}
		return sum
	}).knownBy(func() reference.Summary {
		var all reference.Mixture
		for _, b := range bumps {
			all.Add(math.Log(b.weight), tabulate(len(box), func(j int) reference.Moment { return reference.Moment{Mean: b.centre[j], SD: b.sd} }))
		}
		s := all.Summary()
		s.Method = "closed form"
		return insideBox(s, box)
	})
}

// insideBox turns an integral over all of space into one under a uniform prior,
// for a likelihood that stays at least five deviations from the box's faces.
func insideBox(s reference.Summary, box []parameter) reference.Summary {
	const massOutside = 1e-7
	s.EvidenceError += massOutside
	for j, p := range box {
		s.LogEvidence += p.logPrior(0)
		s.Moments[j].Error += massOutside * s.Moments[j].SD
	}
	return s
}
