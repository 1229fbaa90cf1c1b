package reliability

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// standard holds six of the field's usual problems.
func standard() []Problem {
	strength, area := distuv.Normal{Mu: 78064, Sigma: 11710}, distuv.Normal{Mu: 0.0104, Sigma: 0.00156}
	return []Problem{
		// This is the one true value that is taken from the literature. A test checks it by simulation.
		{"frame", append(same(4, lognormal(120, 12)), lognormal(50, 10), lognormal(40, 8)),
			func(x []float64) float64 { return x[0] + 2*x[1] + 2*x[2] + x[3] - 5*x[4] - 5*x[5] }, 7.898e-4},
		{"parabola", normals(2), func(x []float64) float64 { return 2.5 - score(x) + 0.1*(x[0]-x[1])*(x[0]-x[1]) },
			normalMean(func(v float64) float64 { return above(2.5 + 0.2*v*v) })},
		{"four branches", normals(2), func(x []float64) float64 {
			gap := math.Abs(x[0] - x[1])
			return min(3+0.1*gap*gap-math.Abs(score(x)), 7/math.Sqrt2-gap)
		}, 2*above(3.5) + mean(distuv.UnitNormal, -3.5, 3.5, func(v float64) float64 { return 2 * above(3+0.2*v*v) })},
		{"product", []Law{strength, area}, func(x []float64) float64 { return x[0]*x[1] - 146.14 },
			normalMean(func(z float64) float64 {
				a := area.Mu + area.Sigma*z
				return above(math.Copysign(1, a) * (strength.Mu - 146.14/a) / strength.Sigma)
			})},
		{"plane", normals(10), func(x []float64) float64 { return 5*math.Sqrt(10) - floats.Sum(x) }, above(5)},
		{"exponentials", same(20, distuv.Exponential{Rate: 1}), func(x []float64) float64 { return floats.Sum(x) - 8.951 },
			distuv.Gamma{Alpha: 20, Beta: 1}.CDF(8.951)},
	}
}

func relatives() []Problem {
	resistance, load := lognormal(10, 1), distuv.GumbelRight{Mu: 2, Beta: 0.6}
	return []Problem{
		graph("two design points", func(u float64) float64 { return 5 - 0.5*(u-0.1)*(u-0.1) }),
		graph("waves", func(u float64) float64 { return 4 + math.Sin(3*u) }),
		graph("parabola or line", func(u float64) float64 { return min(8-u*u, 6-u/5) }),
		{"four hyperbolas", normals(2), func(x []float64) float64 { return 12.5 - math.Abs(x[0]*x[1]) },
			normalMean(func(u float64) float64 { return 2 * above(12.5/math.Abs(u)) })},
		{"outside a circle", normals(2), func(x []float64) float64 { return 18 - squares(x) }, math.Exp(-9)},
		{"four exponentials", same(4, distuv.Exponential{Rate: 1}), func(x []float64) float64 { return 25 - floats.Sum(x) },
			distuv.Gamma{Alpha: 4, Beta: 1}.Survival(25)},
		{"Gumbel load", []Law{resistance, load}, func(x []float64) float64 { return x[0] - x[1] }, mean(resistance, 2, 30, load.Survival)},
		{"lens", normals(2), func(x []float64) float64 { return max(x[0]*x[0]/6+2.2-x[1], x[1]-12*x[0]+26) },
			normalMean(func(u float64) float64 { return max(0, above(u*u/6+2.2)-above(12*u-26)) })},
		{"misleading slope", normals(2), func(x []float64) float64 {
			return min(min(1-x[0]/10, 4.2-x[0]), max(2.5-x[1], 0.55-x[1]/10))
		}, anyOf(above(4.2), above(5.5))},
		series("unequal units", 1, []float64{4, 3.8}, []float64{0.1, 10}),
		{"ball", normals(3), func(x []float64) float64 { return (x[0]-4)*(x[0]-4) + squares(x[1:]) - 1 },
			mean(distuv.UnitNormal, 3, 5, func(u float64) float64 { return distuv.ChiSquared{K: 2}.CDF(1 - (u-4)*(u-4)) })},
		{"parallel", normals(4), func(x []float64) float64 { return 1.8 - slices.Min(x) }, math.Pow(above(1.8), 4)},
		{"outside a sphere", normals(5), func(x []float64) float64 { return 28 - squares(x) }, distuv.ChiSquared{K: 5}.Survival(28)},
		{"corner", same(5, distuv.Uniform{Min: 0, Max: 1}), func(x []float64) float64 { return floats.Sum(x) - 0.2 }, math.Pow(0.2, 5) / 120},
		{"lognormal product", same(8, distuv.LogNormal{Mu: 0, Sigma: 0.5}), func(x []float64) float64 { return 600 - floats.Prod(x) },
			above(math.Log(600) / math.Sqrt2)},
		{"two sides", normals(10), func(x []float64) float64 { return 4.2 - math.Abs(score(x)) }, 2 * above(4.2)},
		paraboloid("concave bowl", 10, 5, -0.06),
		series("three members", 4, []float64{3.5, 3.6, 3.8}, []float64{1, 1, 1}),
		paraboloid("convex bowl", 20, 3, 0.05),
		series("two members", 10, []float64{4, 4.1}, []float64{1, 1.3}),
	}
}

// heldOut was first run once the method was fixed.
func heldOut() []Problem {
	weibull := distuv.Weibull{K: 4, Lambda: 10}
	return []Problem{
		graph("cubic", func(u float64) float64 { return 4 - 0.1*u*u + 0.06*u*u*u }),
		graph("quartic", func(u float64) float64 { return 3 + 16*u*u*u*u }),
		{"two hyperbolas", normals(2), func(x []float64) float64 { return 3 - x[0]*x[1] },
			normalMean(func(u float64) float64 { return above(3 / math.Abs(u)) })},
		{"square", normals(2), func(x []float64) float64 { return 5 - floats.Norm(x, math.Inf(1)) }, anyOf(2*above(5), 2*above(5))},
		{"weakest link", same(3, weibull), func(x []float64) float64 { return slices.Min(x) - 0.6 }, -math.Expm1(-3 * math.Pow(0.06, 4))},
		{"wedge", normals(6), func(x []float64) float64 { return max(3-score(x[:3]), 2.5-score(x[3:])) }, above(3) * above(2.5)},
		paraboloid("steep bowl", 7, 2.5, 0.25),
		series("four members", 2, []float64{4, 4, 4.2, 4.4}, []float64{1, 2, 1, 1.5}),
		{"large sum", same(12, distuv.Exponential{Rate: 1}), func(x []float64) float64 { return 35 - floats.Sum(x) },
			distuv.Gamma{Alpha: 12, Beta: 1}.Survival(35)},
		{"ratio", same(20, lognormal(1, 0.2)), func(x []float64) float64 { return floats.Prod(x[:10])/floats.Prod(x[10:]) - 0.01 },
			above(math.Log(100) / lognormal(1, 0.2).Sigma / math.Sqrt(20))},
	}
}

// hard holds margins that say little, and many dimensions.
func hard() []Problem {
	sign := func(x []float64) float64 { return math.Copysign(1, 3.8-score(x)) }
	return []Problem{
		{"sign", normals(2), sign, above(3.8)},
		{"sign of ten", normals(10), sign, above(3.8)},
		{"nearly sure", normals(4), func(x []float64) float64 { return score(x) - 4 }, 1 - above(4)},
		{"even odds", normals(4), func(x []float64) float64 { return score(x) - 0.1 }, 1 - above(0.1)},
		series("hidden member", 5, []float64{4, 4}, []float64{1, 100}),
		series("ten members", 1, slices.Repeat([]float64{4}, 10), slices.Repeat([]float64{1}, 10)),
		paraboloid("plane of 100", 100, 4, 0),
		paraboloid("bowl of 100", 100, 8, -0.04),
		series("two members of 50", 50, []float64{3.5, 3.5}, []float64{1, 1}),
	}
}
