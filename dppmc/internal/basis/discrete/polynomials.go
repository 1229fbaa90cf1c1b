package discrete

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// maxWork bounds n²·m for n polynomials on m values. That keeps them to about a
// second, and 16 polynomials on a million values to 256 MB.
const maxWork = 1 << 28

// polynomials grow as they are asked for. A row never changes once it is there.
type polynomials struct {
	mutex sync.Mutex
	// Entry i of rows[k] is √p_i·φ_k(x_i), and of cumulative[k] the sum of those squares up to i.
	rows, cumulative [][]float64
	// exhausted says that rounding leaves no further one.
	exhausted bool
	// most is mostFunctions, once it is known.
	most int
}

// Functions are a law's first orthonormal polynomials, as functions of the score.
type Functions struct {
	law              *Law
	rows, cumulative [][]float64
}

// Functions returns n functions. There are never more than there are values.
func (l *Law) Functions(n int) (Functions, error) {
	p := &l.polynomials
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.most == 0 {
		p.most = l.mostFunctions()
	}
	for n <= p.most && len(p.rows) < n && !p.exhausted {
		p.add(l.nextRow(p.rows))
	}
	if len(p.rows) < n {
		return Functions{}, fmt.Errorf("its %d values have fewer than the %d functions that are needed", len(l.Values), n)
	}
	return Functions{l, p.rows[:n:n], p.cumulative[:n:n]}, nil
}

// mostFunctions is the number of values if they are few, and else their effective number, the
// exponential of the entropy. An interpolant with more terms would pass through every likely
// value. No random node could then show its error, which is huge at the unlikely ones.
// The nodes of designs depend on this number, so it must not change.
func (l *Law) mostFunctions() int {
	const few, least = 8, 4
	m := len(l.Values)
	if m <= few {
		return m
	}
	effective := math.Round(math.Exp(stat.Entropy(l.Probabilities)))
	return max(least, int(min(effective, math.Sqrt(maxWork/float64(m)))))
}

func (p *polynomials) add(row []float64) {
	if p.exhausted = row == nil; p.exhausted {
		return
	}
	squares := floats.MulTo(make([]float64, len(row)), row, row)
	p.rows, p.cumulative = append(p.rows, row), append(p.cumulative, floats.CumSum(squares, squares))
}

// nextRow is a step of Lanczos's method, or nil if it breaks down. It orthogonalises
// against all earlier rows, as the three-term recurrence is unstable at isolated values.
func (l *Law) nextRow(rows [][]float64) []float64 {
	// Orthogonalising is done once a pass leaves this share of the length. That takes two
	// passes, or one more for each 16 digits by which the probabilities differ.
	const settled, maxPasses = 0.5, 24
	row := make([]float64, len(l.Values))
	if len(rows) == 0 {
		for i, p := range l.Probabilities {
			row[i] = math.Sqrt(p)
		}
		return row
	}
	// Halving first keeps differences of the largest floats finite.
	centre, width := l.FromNormal(0)/2, l.Values[len(row)-1]/2-l.Values[0]/2
	for i, previous := range rows[len(rows)-1] {
		row[i] = (l.Values[i]/2 - centre) / width * previous
	}
	for pass := range maxPasses {
		length := floats.Norm(row, 2)
		if !(length > negligible) {
			break
		}
		floats.Scale(1/length, row)
		if pass > 1 && length > settled {
			return row
		}
		for _, earlier := range rows {
			floats.AddScaled(row, -floats.Dot(row, earlier), earlier)
		}
	}
	return nil
}

// Eval sets dst so that φ_k = dst[k]·2^exp at the value that owns the score z.
func (f Functions) Eval(dst []float64, z float64) (exp int) {
	// Up to this size a product over many axes stays finite.
	const rescaleAbove = 1 << 32
	i, largest := f.law.cell(z), 0.0
	for k := range dst {
		dst[k] = f.rows[k][i] / f.rows[0][i]
		largest = max(largest, math.Abs(dst[k]))
	}
	if largest > rescaleAbove {
		_, exp = math.Frexp(largest)
		floats.Scale(math.Ldexp(1, -exp), dst)
	}
	return exp
}

// Draw returns a score from φ_k² times the standard normal law.
func (f Functions) Draw(k int, rng *rand.Rand) float64 {
	cumulative := f.cumulative[k]
	// The level is positive, so a value at which φ_k vanishes is never drawn.
	i, _ := slices.BinarySearch(cumulative, (1-rng.Float64())*cumulative[len(cumulative)-1])
	return f.law.score(i, rng.Float64())
}
