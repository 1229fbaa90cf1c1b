package law

import "math"

// A chart is an increasing change of variable from s, in which a density is
// tame, to the user's x.
type chart struct {
	toX, toS func(float64) float64
	// logSlope is log dx/ds.
	logSlope func(s float64) float64
}

func linearChart(origin, scale float64) chart {
	return chart{
		func(s float64) float64 { return origin + scale*s },
		func(x float64) float64 { return (x - origin) / scale },
		func(float64) float64 { return math.Log(scale) },
	}
}

// logChart is x = scale·exp(rate·s).
func logChart(scale, rate float64) chart {
	logScale := math.Log(scale)
	return chart{
		func(s float64) float64 {
			if math.Abs(rate*s) > 700 {
				return math.Exp(logScale + rate*s)
			}
			return scale * math.Exp(rate*s)
		},
		func(x float64) float64 {
			if ratio := x / scale; ratio > 1e-300 && ratio < 1e300 {
				return math.Log(ratio) / rate
			}
			return (logarithm(x) - logScale) / rate
		},
		func(s float64) float64 { return logScale + math.Log(rate) + rate*s },
	}
}

// sinhChart is linear within scale of the origin, and logarithmic far from it.
func sinhChart(origin, scale float64) chart {
	return chart{
		func(s float64) float64 { return origin + scale*math.Sinh(s) },
		func(x float64) float64 {
			return math.Asinh(min(max((x-origin)/scale, -math.MaxFloat64), math.MaxFloat64))
		},
		func(s float64) float64 { return math.Log(scale) + logCosh(s) },
	}
}

// logitChart is x/(1−x) = odds·exp(s).
func logitChart(odds float64) chart {
	ratio := logChart(odds, 1)
	return chart{
		func(s float64) float64 {
			r := ratio.toX(s)
			if r > 1 {
				return 1 - 1/(1+r)
			}
			return r / (1 + r)
		},
		func(x float64) float64 { return ratio.toS(x / (1 - x)) },
		func(s float64) float64 { return -2 * (logCosh(ratio.logSlope(s)/2) + math.Ln2) },
	}
}

// logarithm is right for subnormal numbers too, which math.Log is not on amd64.
func logarithm(x float64) float64 {
	fraction, exp := math.Frexp(x)
	return math.Log(fraction) + float64(exp)*math.Ln2
}

func logCosh(s float64) float64 {
	if math.Abs(s) > 20 {
		return math.Abs(s) - math.Ln2
	}
	half := math.Sinh(s / 2)
	return math.Log1p(2 * half * half)
}
