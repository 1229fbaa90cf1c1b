package nbhelpers

import (
	"math"
	"strings"
	"testing"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
	"gonum.org/v1/gonum/mat"
)

func TestKeepAndRecall(t *testing.T) {
	type result struct {
		Values []float64
		Nodes  *mat.Dense
	}
	t.Setenv(protocol.GONB_TMP_DIR_ENV, t.TempDir())
	defer func() { gonbui.IsNotebook = false }()
	for _, gonbui.IsNotebook = range []bool{false, true} {
		keptInMemory.Clear()
		if _, err := recall[[]result]("../a"); err == nil {
			t.Error("recalled what was never kept")
		}
		kept := []result{{[]float64{1, math.NaN()}, columns([]float64{3, 4}, 2)}}
		Keep("../a", 0)
		Keep("../a", kept)
		kept[0].Values[0] = 2
		if gonbui.IsNotebook {
			keptInMemory.Clear() // as in the next cell
		}
		if got := Recall[[]result]("../a")[0]; got.Values[0] != 1 || !math.IsNaN(got.Values[1]) || !mat.Equal(got.Nodes, kept[0].Nodes) {
			t.Errorf("recalled %+v", got)
		}
	}
}

func TestKeepLosesNothingSilently(t *testing.T) {
	type partlyHidden struct{ Shown, hidden int }
	if err := keep("b", map[int][]*partlyHidden{1: {{Shown: 1, hidden: 2}}}); err == nil || !strings.Contains(err.Error(), "field hidden") {
		t.Errorf("an unexported field gave %v", err)
	}
	Keep("b", struct{ N int }{1})
	if _, err := recall[struct{ N, Added int }]("b"); err == nil {
		t.Error("a field added since Keep was recalled as zero")
	}
}
