package chart

import (
	"errors"
	"math"
	"testing"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/basis/axis/axistest"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// A logOracle has a function's logarithm, and no budget to speak of.
type logOracle func(x float64) float64

func (o logOracle) Logs(points dense.Matrix) (logs []float64, err error) {
	for _, x := range points.Data {
		logs = append(logs, o(x))
	}
	return logs, nil
}
func (logOracle) Left() int               { return 1000 }
func (logOracle) Failure([]float64) error { return errors.New("not finite") }

func (o logOracle) survey(t *testing.T, a axis.Axis, xs ...float64) Survey {
	t.Helper()
	var sights []Sight
	for _, x := range xs {
		sights = append(sights, Sight{[]float64{x}, o(x)})
	}
	s, err := Peak(o, []axis.Axis{a}, sights)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// The trapezoid rule in z must give the integral, from a ratio that stays moderate.
func TestChartsKeepTheIntegralAndFlattenIt(t *testing.T) {
	t.Parallel()
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		log  logOracle
		axis axis.Axis
		want float64
	}{
		"pole where floats run out": {func(x float64) float64 { return -0.95 * math.Log(1-x) }, axistest.Uniform(1), 20},
		"growth":                    {func(x float64) float64 { return 9 * x }, axistest.Normal(1), math.Exp(40.5)},
		"far and narrow":            {func(x float64) float64 { return -(x - 4e5) * (x - 4e5) }, axistest.Improper(-inf, inf), math.SqrtPi},
		"power tail":                {func(x float64) float64 { return -1.2 * math.Log(-x) }, axistest.Improper(-inf, -1), 5},
	} {
		start := 0.3
		if c.axis.Max < 0 {
			start = -3
		}
		chart := c.log.survey(t, c.axis, start).Chart
		sum, largest := 0.0, 0.0
		x, back := make([]float64, 1), make([]float64, 1)
		for z := -14.0; z < 14; z += 1.0 / 128 {
			logRatio := chart.Place(x, []float64{z})
			logRatio += c.log(x[0])
			sum += math.Exp(logRatio+logNormal(z)) / 128
			if chart.Unplace(back, x); math.Abs(z) < 0.25 && math.Abs(back[0]-z) > 1e-3 {
				t.Fatalf("%s: z = %g comes back as %g", name, z, back[0])
			}
			if math.Abs(z) < 3 {
				largest = max(largest, math.Exp(logRatio)/c.want)
			}
		}
		if math.Abs(sum/c.want-1) > 1e-8 || largest > 10 {
			t.Errorf("%s: the integral is %v, want %v, and the ratio reaches %.1f", name, sum, c.want, largest)
		}
	}
}

func TestASecondHillIsClimbed(t *testing.T) {
	t.Parallel()
	twin := logOracle(func(x float64) float64 { return math.Log(math.Exp(-200*(x-2)*(x-2)) + math.Exp(-200*(x+1)*(x+1))) })
	if hills := twin.survey(t, axistest.Normal(1), 1.8, -0.1).Hills; len(hills) != 2 || math.Abs(hills[1].X[0]+1) > 0.05 {
		t.Errorf("the hills are %+v, want ones at 2 and −1", hills)
	}
}

func TestLogTailJoinsUp(t *testing.T) {
	t.Parallel()
	if below, above := logTail(math.Nextafter(30, 0)), logTail(30); math.Abs(below-above) > 1e-11 {
		t.Errorf("the two formulas give %v and %v", below, above)
	}
}
