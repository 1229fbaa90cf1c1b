package chart

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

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
func (logOracle) FailureAt([]float64) error { return errors.New("not finite") }

// chart fits one about the highest of a range of t.
func (o logOracle) chart(t *testing.T, a axis.Axis, from, to float64) *Chart {
	t.Helper()
	g := NewTarget(o, []axis.Axis{a}, []int{0}, []float64{0})
	var ts [][]float64
	for _, at := range floats.Span(make([]float64, 41), from, to) {
		ts = append(ts, []float64{at})
	}
	heights, _ := g.Heights(ts)
	top := floats.MaxIdx(heights)
	frame := Diagonal(ts[top], []float64{1})
	if err := g.ExamineEnds(frame, heights[top]); err != nil || g.Divergence != "" {
		t.Fatal(err, g.Divergence)
	}
	c, err := g.Fit(frame, heights[top], func([]float64) float64 { return 0 })
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// The trapezoid rule in z must give the integral, from a ratio that stays moderate.
func TestChartsKeepTheIntegralAndFlattenIt(t *testing.T) {
	t.Parallel()
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		log        logOracle
		axis       axis.Axis
		want, near float64 // near is about the t of the mode
	}{
		"pole where floats run out": {func(x float64) float64 { return -0.95 * math.Log(1-x) }, axistest.Uniform(1), 20, 0},
		"growth":                    {func(x float64) float64 { return 9 * x }, axistest.Normal(1), math.Exp(40.5), 9},
		"far and narrow":            {func(x float64) float64 { return -(x - 4e5) * (x - 4e5) }, axistest.Improper(-inf, inf), math.SqrtPi, 4e5},
		"power tail":                {func(x float64) float64 { return -1.2 * math.Log(-x) }, axistest.Improper(-inf, -1), 5, 0},
	} {
		chart := c.log.chart(t, c.axis, c.near-10, c.near+10)
		sum, largest := 0.0, 0.0
		x, back := make([]float64, 1), make([]float64, 1)
		for z := -14.0; z < 14; z += 1.0 / 128 {
			logRatio := chart.Place(x, []float64{z})
			logRatio += c.log(x[0])
			sum += math.Exp(logRatio+logNormal(z)) / 128
			if chart.Unplace(back, NewGauge([]axis.Axis{c.axis}).Locate(x)); math.Abs(z) < 0.25 && math.Abs(back[0]-z) > 1e-3 {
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

func TestLogTailJoinsUp(t *testing.T) {
	t.Parallel()
	if below, above := logTail(math.Nextafter(30, 0)), logTail(30); math.Abs(below-above) > 1e-11 {
		t.Errorf("the two formulas give %v and %v", below, above)
	}
}
