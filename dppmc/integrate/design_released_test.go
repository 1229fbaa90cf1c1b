package integrate

import (
	"encoding/json"
	"math"
	"os"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
	. "github.com/dppmc/dppmc/dppmc/measure"
)

// A releasedDesign is what commit d1635f7 gave on amd64.
type releasedDesign struct {
	Kind, Axes    string
	Evals         int
	Seed          uint64
	Nodes, Values []float64
	// Rows and Digest stand for Nodes in the longer list, where f is designWave.
	Rows          int
	Digest        float64
	Value, StdErr float64
}

func releasedDesigns(path string) (designs []releasedDesign) {
	if err := json.Unmarshal(Must(os.ReadFile(path)), &designs); err != nil {
		panic(err)
	}
	return designs
}

func (c releasedDesign) measure() (m Measure) {
	for _, letter := range c.Axes {
		m = append(m, map[rune]Axis{
			'u': Lebesgue{Min: 0, Max: 1}, 'n': Normal{Mu: 0, Sigma: 1}, 'f': Fourier{Min: 0, Max: 2}, 'j': Jacobi{A: 0.5, B: -0.3}, 'h': Haar{},
			'q': Altered{Axis: Lebesgue{Min: 0, Max: 1}, Change: func(b *Basis) { b.Quantile = nil }}, '3': quadratics{},
		}[letter])
	}
	return m
}

// quadratics is an axis that has only three functions.
type quadratics struct{}

func (quadratics) Basis(n int) (Basis, error) {
	if n > 3 {
		return Basis{}, os.ErrInvalid
	}
	return Lebesgue{Min: 0, Max: 1}.Basis(n)
}

func designWave(x []float64) float64 {
	sum := 0.0
	for j, v := range x {
		sum += v / float64(j+1)
	}
	return math.Cos(sum)
}

// nodeDigest changes with any coordinate, and with their order.
func nodeDigest(coordinates []float64) (sum float64) {
	for i, x := range coordinates {
		sum += x * math.Cos(float64(i))
	}
	return sum
}

// multiplyAdd shows whether the compiler fuses the two.
//
//go:noinline
func multiplyAdd(a, b, c float64) float64 { return a*b + c }

// draw returns the design, unless it has lattices and this processor rounds
// otherwise than the one that recorded it, which breaks their ties otherwise.
func (c releasedDesign) draw(t *testing.T) *Design {
	d := Must(NewDesign(t.Context(), c.measure(), c.Evals, c.Seed))
	if (multiplyAdd(1.0/3, 3, -1) != 0 || runtime.GOARCH != "amd64") && d.plan.Role(d.nodes.Rows-1) == "lattice 5" {
		t.Skip("this processor has lattices of its own")
	}
	return d
}

func TestDesignKeepsTheReleasedNodes(t *testing.T) {
	t.Parallel()
	for _, c := range releasedDesigns("testdata/released-d1635f7.json") {
		if c.Kind != "design" {
			continue
		}
		t.Run(c.Axes, func(t *testing.T) {
			r := Must(c.draw(t).Estimate(c.Values))
			if !floats.EqualApprox(r.Nodes.RawMatrix().Data, c.Nodes, 1e-12) {
				t.Error("the nodes have changed")
			}
			AssertNear(t, "the value", r.Value, c.Value, 1e-13)
			AssertNear(t, "the standard error", r.StdErr, c.StdErr, 1e-13)
		})
	}
}

func TestDesignKeepsEveryReleasedLayout(t *testing.T) {
	t.Parallel()
	for _, c := range releasedDesigns("testdata/designs-d1635f7.json") {
		if testing.Short() && c.Evals > 1000 {
			continue
		}
		t.Run(c.Axes, func(t *testing.T) {
			d := c.draw(t)
			r := Must(d.Estimate(valuesAt(d.Nodes(), designWave)))
			AssertNear(t, "the number of nodes", float64(r.Evals), float64(c.Rows), 0)
			AssertNear(t, "the nodes' digest", nodeDigest(r.Nodes.RawMatrix().Data), c.Digest, 1e-8)
			AssertNear(t, "the value", r.Value, c.Value, 1e-11)
			if r.StdErr < 0.99*c.StdErr && c.StdErr > 1e-12 {
				t.Errorf("the standard error has shrunk from %g to %g", c.StdErr, r.StdErr)
			}
		})
	}
}
