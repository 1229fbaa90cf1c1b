package posteriors

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"

	"github.com/dppmc/dppmc/bench/posteriors/reference"
)

const storedSteps, storedDraws = 80_000, 1 << 19

//go:embed references.jsonl
var storedLines []byte

type storedLine struct {
	Name string
	reference.Summary
}

func storedReference(name string) (reference.Summary, error) {
	for text := range bytes.Lines(storedLines) {
		var l storedLine
		if err := json.Unmarshal(text, &l); err != nil {
			return reference.Summary{}, fmt.Errorf("references.jsonl: %w", err)
		}
		if l.Name == name {
			return l.Summary, nil
		}
	}
	return reference.Summary{}, fmt.Errorf("references.jsonl has no line for %s", name)
}

// WriteReference samples m afresh and writes its line of references.jsonl, if it needs one.
func (m Model) WriteReference(w io.Writer) error {
	if !m.sampled {
		return nil
	}
	s, err := reference.Sample(m.target(), storedSteps, storedDraws, 1)
	if err != nil {
		return fmt.Errorf("%s: %w", m.Name, err)
	}
	return json.NewEncoder(w).Encode(storedLine{m.Name, s})
}
