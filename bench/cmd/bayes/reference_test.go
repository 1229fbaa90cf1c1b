package main

import (
	"math"
	"testing"
)

// Sampling is another method than the low dimensions' own, and a short run shows
// whether the stored values still belong to the simulated data.
func TestReferencesAgreeWithFreshSampling(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	all, err := storedReferences()
	if err != nil || len(all) == 0 {
		t.Fatalf("%d references: %v", len(all), err)
	}
	for _, want := range all {
		l := simulate(want.Rows, want.Dim)
		mode, covariance, err := l.laplace()
		if err != nil {
			t.Fatal(err)
		}
		got := l.sampled(mode, covariance, 24, 400)
		if !(math.Abs(got.LogEvidence-want.LogEvidence) <= 5*got.EvidenceError) {
			t.Errorf("%d rows, d = %d: log evidence %v ± %.1g, stored %v", want.Rows, want.Dim, got.LogEvidence, got.EvidenceError, want.LogEvidence)
		}
		for j, sd := range want.SDs {
			if !(math.Abs(got.Means[j]-want.Means[j]) <= 5*got.MeanError*sd && math.Abs(got.SDs[j]/sd-1) < 0.1) {
				t.Errorf("%d rows, d = %d: coefficient %d is %v ± %v, stored %v ± %v", want.Rows, want.Dim, j, got.Means[j], got.SDs[j], want.Means[j], sd)
			}
		}
	}
}
