// Package store holds the values behind Keep and Cached: exact copies, in an
// encoding that checks their types, for as long as the kernel runs.
package store

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"

	"github.com/dppmc/dppmc/nbhelpers/internal/output"
)

// A Store holds values by name: in files in a notebook, and in memory elsewhere.
// It is safe for concurrent use.
type Store struct {
	known    func() knownTypes
	inMemory sync.Map // names to packed values
}

// New returns a store whose values may hold, in an interface, the types of the
// examples as well as those of dppmc and gonum.
func New(examples ...any) *Store {
	return &Store{known: sync.OnceValue(func() knownTypes { return newKnownTypes(examples) })}
}

// keptPath is a file in the kernel's own temporary directory.
func keptPath(name string) string {
	return filepath.Join(os.Getenv(protocol.GONB_TMP_DIR_ENV), fmt.Sprintf("%x.value", sha256.Sum256([]byte(name))))
}

// Keep stores a copy of what pointer points to.
func (s *Store) Keep(name string, pointer any) error {
	packed, err := s.pack(pointer)
	if err != nil {
		return err
	}
	if gonbui.IsNotebook {
		return output.Replace(keptPath(name), packed)
	}
	s.inMemory.Store(name, packed)
	return nil
}

// Recall reads a value into what pointer points to, which must be zero.
func (s *Store) Recall(name string, pointer any) (err error) {
	stored, _ := s.inMemory.Load(name)
	packed, _ := stored.([]byte)
	if gonbui.IsNotebook {
		if packed, err = os.ReadFile(keptPath(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if packed == nil {
		return errors.New("nothing is kept under that name")
	}
	return s.unpack(packed, pointer)
}
