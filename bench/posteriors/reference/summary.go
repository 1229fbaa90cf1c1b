// Package reference finds evidences and posterior moments by quadrature and by long
// importance sampling. It imports nothing of dppmc, whose answers it is there to judge.
package reference

import "math"

// A Summary describes a posterior, with one Moment for each quantity of interest.
type Summary struct {
	Method string
	// LogEvidence is NaN where it is not known.
	LogEvidence, EvidenceError float64
	Moments                    []Moment
}

// A Moment is a posterior mean and standard deviation. Error is that of the mean.
type Moment struct{ Mean, SD, Error float64 }

// At returns the moments of quantities that take the given values for certain.
func At(values ...float64) []Moment {
	moments := make([]Moment, len(values))
	for j, v := range values {
		moments[j].Mean = v
	}
	return moments
}

// Product describes independent posteriors side by side.
func Product(factors ...Summary) (s Summary) {
	for _, f := range factors {
		s.Method = f.Method
		s.LogEvidence += f.LogEvidence
		s.EvidenceError += f.EvidenceError
		s.Moments = append(s.Moments, f.Moments...)
	}
	return s
}

// A Mixture pools the moments of weighted parts. Its zero value is empty.
type Mixture struct {
	// mass is in units of exp(logUnit), the largest weight so far.
	mass, logUnit    float64
	means, variances []float64
}

// Add takes in a part. Updating about the running mean spares a narrow posterior far from 0 any cancellation.
func (m *Mixture) Add(logWeight float64, part []Moment) {
	if !(logWeight > math.Inf(-1)) {
		return
	}
	if m.mass == 0 {
		m.logUnit, m.means, m.variances = logWeight, make([]float64, len(part)), make([]float64, len(part))
	}
	if logWeight > m.logUnit {
		m.mass, m.logUnit = m.mass*math.Exp(m.logUnit-logWeight), logWeight
	}
	weight := math.Exp(logWeight - m.logUnit)
	if weight == 0 {
		return
	}
	m.mass += weight
	share := weight / m.mass
	for j, p := range part {
		gap := p.Mean - m.means[j]
		m.means[j] += share * gap
		m.variances[j] = (1-share)*(m.variances[j]+share*gap*gap) + share*p.SD*p.SD
	}
}

// Summary has the log of the total weight as its log evidence, and no errors.
func (m *Mixture) Summary() Summary {
	s := Summary{LogEvidence: m.logUnit + math.Log(m.mass), Moments: At(m.means...)}
	for j, variance := range m.variances {
		s.Moments[j].SD = math.Sqrt(variance)
	}
	return s
}
