package discrete

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestPoissonHasCharlierPolynomials(t *testing.T) {
	const mean, n = 30.0, 20
	l, err := OfGonum(distuv.Poisson{Lambda: mean}, 0, math.Inf(1))
	if err != nil {
		t.Fatal(err)
	}
	f, err := l.Functions(n)
	if err != nil {
		t.Fatal(err)
	}
	got := make([]float64, n)
	for _, x := range []float64{0, 12, 31, 90, 300} {
		z, ok := l.ToNormal(x)
		if !ok || l.FromNormal(z) != x {
			t.Fatalf("%g does not come back from its score %g", x, z)
		}
		exp := f.Eval(got, z)
		for k, previous, want := 0.0, 0.0, 1.0; k < n; k++ {
			if v := math.Ldexp(got[int(k)], exp); !(math.Abs(v-want) <= 1e-10*max(1, math.Abs(want))) {
				t.Errorf("φ_%g(%g) = %g, want %g", k, x, v, want)
			}
			previous, want = want, ((x-k-mean)*want-math.Sqrt(k*mean)*previous)/math.Sqrt((k+1)*mean)
		}
	}
}

func TestDrawsFollowTheSquaredFunction(t *testing.T) {
	const p, draws = 0.2, 20000
	l, err := New([]float64{0, 1}, []float64{1 - p, p})
	if err != nil {
		t.Fatal(err)
	}
	f, err := l.Functions(2)
	if err != nil {
		t.Fatal(err)
	}
	// φ_1² gives the value 1 the probability 1 − p, and half of that lies past its cell's median.
	rng, past, want := rand.New(rand.NewPCG(1, 2)), 0.0, (1-p)/2
	for range draws {
		if f.Draw(1, rng) > distuv.UnitNormal.Quantile(1-p/2) {
			past++
		}
	}
	if math.Abs(past/draws-want) > 4*math.Sqrt(want*(1-want)/draws) {
		t.Errorf("the share past the median is %g, want %g", past/draws, want)
	}
}
