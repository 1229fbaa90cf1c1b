package dppmc

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "github.com/dppmc/dppmc/dppmc/internal/testkit"
)

type referenceFile struct {
	Polynomials []struct {
		A, B     float64
		Degree   int
		X, Value []float64
	}
	Gauss []struct {
		A, B           float64
		Nodes, Weights []float64
	}
	Ensembles []struct {
		Params     jacobiParams
		N          int
		Mass       float64
		Indices    [][]int `json:"multi_indices"`
		Nodes      [][]float64
		KernelRow  []float64                                   `json:"kernel_first_row"`
		BH         []float64                                   `json:"bh_weights"`
		EZ         []float64                                   `json:"ez_weights"`
		Statistics map[string]struct{ Mean, Variance float64 } `json:"linear_statistics"`
	}
	Bump []struct {
		Params   jacobiParams
		N        int
		Integral float64
		BH       float64 `json:"bh_variance"`
		EZ       float64 `json:"ez_variance"`
		Limit    float64 `json:"bh_limiting_variance"`
	}
}

type jacobiParams [][2]float64

func (p jacobiParams) measure() (m Measure) {
	for _, ab := range p {
		m = append(m, Jacobi{A: ab[0], B: ab[1]})
	}
	return m
}

func loadReference(t *testing.T) (r referenceFile) {
	t.Helper()
	if err := json.Unmarshal(Must(os.ReadFile("testdata/reference.json")), &r); err != nil {
		t.Fatal(err)
	}
	if len(r.Polynomials) == 0 || len(r.Gauss) == 0 || len(r.Ensembles) == 0 || len(r.Bump) == 0 {
		t.Fatal("the reference file lacks a section")
	}
	return r
}

func TestReferencePolynomials(t *testing.T) {
	t.Parallel()
	for _, p := range loadReference(t).Polynomials {
		e := Must(NewEnsemble(Measure{Jacobi{A: p.A, B: p.B}}, p.Degree+1))
		for i, x := range p.X {
			AssertNear(t, fmt.Sprintf("φ_%d(%g) for (%g, %g)", p.Degree, x, p.A, p.B),
				e.Features(nil, []float64{x})[p.Degree], p.Value[i], 1e-11*math.Abs(p.Value[i]))
		}
	}
}

func TestReferenceGaussRules(t *testing.T) {
	t.Parallel()
	for _, g := range loadReference(t).Gauss {
		rule := Must(Gauss(Measure{Jacobi{A: g.A, B: g.B}}, len(g.Nodes)))
		for i, w := range g.Weights {
			AssertNear(t, "a node", rule.Nodes.At(i, 0), g.Nodes[i], 1e-14)
			AssertNear(t, "a weight", rule.Weights[i], w, 1e-11*w)
		}
	}
}

func TestReferenceEnsembles(t *testing.T) {
	t.Parallel()
	for _, r := range loadReference(t).Ensembles {
		m := r.Params.measure()
		e := Must(NewEnsemble(m, r.N))
		AssertNear(t, "the mass", e.Mass(), r.Mass, 1e-14*r.Mass)
		if !reflect.DeepEqual(e.Indices(), r.Indices) {
			t.Errorf("the indices are %v, want %v", e.Indices(), r.Indices)
		}
		nodes := mat.NewDense(r.N, len(m), slices.Concat(r.Nodes...))
		bh, ez := Must(e.BH(nodes)), Must(e.EZ(nodes))
		for i, x := range r.Nodes {
			AssertNear(t, "the kernel", e.Kernel(r.Nodes[0], x), r.KernelRow[i], 1e-13*r.KernelRow[0])
			AssertNear(t, "a BH weight", bh.Weights[i], r.BH[i], 1e-13*r.BH[i])
			AssertNear(t, "an EZ weight", ez.Weights[i], r.EZ[i], 1e-10*(1+math.Abs(r.EZ[i])))
		}
		// This checks the truth that the samplers are held to.
		for name, axes := range map[string][]int{"x[0]": {0}, "x[0]*x[d-1]": {0, len(m) - 1}} {
			got, want := exactCumulants(e, statistic{axes, identity}), r.Statistics[name]
			AssertNear(t, "the mean of "+name, got.mean, want.Mean, 1e-11)
			AssertNear(t, "the variance of "+name, got.variance, want.Variance, 1e-11)
		}
	}
}

func referenceBump(x []float64) float64 {
	product := 1.0
	for _, v := range x {
		product *= math.Exp(-1 / max(0, 0.95-v*v))
	}
	return product
}

func TestReferenceBump(t *testing.T) {
	Slow(t)
	for _, r := range loadReference(t).Bump {
		const order = 400
		m := r.Params.measure()
		e := Must(NewEnsemble(m, r.N))
		AssertNear(t, "the integral", Must(Must(Gauss(m, order)).Integrate(referenceBump)), r.Integral, 1e-7*r.Integral)
		AssertNear(t, "BH's variance", Must(e.VarianceBH(t.Context(), referenceBump, order)), r.BH, 1e-7*r.BH)
		AssertNear(t, "EZ's variance", Must(e.VarianceEZ(t.Context(), referenceBump, order)), r.EZ, 1e-6*r.EZ)
		AssertNear(t, "the limit", Must(LimitVarianceBH(t.Context(), referenceBump, m, order)), r.Limit, 1e-7*r.Limit)
	}
}
