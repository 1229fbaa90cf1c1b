package store

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"

	"github.com/dppmc/dppmc/nbhelpers/internal/source"
)

// Fingerprint sums up what the result of the function compute depends on: the
// inputs, and the notebook's code that it and they reach.
func (s *Store) Fingerprint(compute any, inputs []any) (digest [sha256.Size]byte, err error) {
	functions := []*runtime.Func{runtime.FuncForPC(reflect.ValueOf(compute).Pointer())}
	p := packer{known: s.known(), functions: &functions}
	for i := range inputs {
		p.seen = map[reference]int{}
		if err := p.value(reflect.ValueOf(&inputs[i]).Elem(), "it"); err != nil {
			return digest, fmt.Errorf("input %d: %w", i+1, err)
		}
	}
	var code []string
	for _, f := range functions {
		path, line := f.FileLine(f.Entry())
		switch {
		case !gonbui.IsNotebook: // A script's code cannot change while it runs.
			code = append(code, fmt.Sprint(path, line))
		case strings.HasPrefix(f.Name(), "main."):
			if strings.HasSuffix(f.Name(), "-fm") {
				return digest, fmt.Errorf("compute is the method value %s; call it from a func literal", strings.TrimSuffix(f.Name(), "-fm"))
			}
			if !filepath.IsAbs(path) { // built with -trimpath
				path = filepath.Join(os.Getenv(protocol.GONB_TMP_DIR_ENV), filepath.Base(path))
			}
			reached, err := source.Reached(path, line)
			if err != nil {
				return digest, fmt.Errorf("cannot read the cell's code: %w", err)
			}
			code = append(code, reached...)
		}
	}
	slices.Sort(code)
	for _, text := range code {
		p.text(text)
	}
	return sha256.Sum256(p.data), nil
}
