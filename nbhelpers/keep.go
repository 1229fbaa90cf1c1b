package nbhelpers

import (
	"bytes"
	"crypto/sha256"
	"encoding"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"sync"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
)

// Keep stores a copy of value for [Recall] in later cells, each of which GoNB
// runs as a new program. The copy lasts until Keep replaces it or the kernel
// stops; in a script, until the program ends.
//
// The value is stored with [encoding/gob]. A struct field that gob would drop,
// such as an unexported one, fails the cell.
func Keep[T any](name string, value T) {
	if err := keep(name, value); err != nil {
		failOn(fmt.Errorf("nbhelpers: cannot keep %q: %w", name, err))
	}
}

// Recall returns the value last given to [Keep] under this name. It fails the
// cell if there is none, or if it was kept as another type.
func Recall[T any](name string) T {
	value, err := recall[T](name)
	if err != nil {
		failOn(fmt.Errorf("nbhelpers: cannot recall %q: %w; run the cell that keeps it", name, err))
	}
	return value
}

// A keepsake boxes a value, so that gob takes nil pointers too.
type keepsake[T any] struct {
	Value T
}

// keptInMemory maps names to encoded values, outside a notebook.
var keptInMemory sync.Map

// keptPath is a file in the kernel's own temporary directory.
func keptPath(name string) string {
	return filepath.Join(os.Getenv(protocol.GONB_TMP_DIR_ENV), fmt.Sprintf("%x.kept", sha256.Sum256([]byte(name))))
}

func keep[T any](name string, value T) error {
	layout, err := typeLayout(reflect.TypeFor[T](), map[reflect.Type]bool{})
	if err != nil {
		return err
	}
	var b bytes.Buffer
	encoder := gob.NewEncoder(&b)
	if err := errors.Join(encoder.Encode(layout), encoder.Encode(&keepsake[T]{value})); err != nil {
		return err
	}
	if gonbui.IsNotebook {
		return replace(keptPath(name), b.Bytes())
	}
	keptInMemory.Store(name, b.Bytes())
	return nil
}

func recall[T any](name string) (value T, err error) {
	stored, _ := keptInMemory.Load(name)
	encoded, _ := stored.([]byte)
	if gonbui.IsNotebook {
		if encoded, err = os.ReadFile(keptPath(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return value, err
		}
	}
	if encoded == nil {
		return value, errors.New("nothing is kept under that name")
	}
	decoder := gob.NewDecoder(bytes.NewReader(encoded))
	var keptLayout string
	if err := decoder.Decode(&keptLayout); err != nil {
		return value, err
	}
	if layout, _ := typeLayout(reflect.TypeFor[T](), map[reflect.Type]bool{}); layout != keptLayout {
		return value, fmt.Errorf("it was kept as %s, not %s", keptLayout, layout)
	}
	var k keepsake[T]
	err = decoder.Decode(&k)
	return k.Value, err
}

// typeLayout spells out a type down to its fields. gob alone would skip fields
// it cannot store, and leave at zero those added since the value was kept.
func typeLayout(t reflect.Type, seen map[reflect.Type]bool) (string, error) {
	switch reflect.New(t).Interface().(type) {
	case gob.GobEncoder, encoding.BinaryMarshaler:
		return t.String(), nil
	}
	switch t.Kind() {
	case reflect.Func, reflect.Chan:
		return "", fmt.Errorf("a %v cannot be stored", t)
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map, reflect.Struct:
		if seen[t] {
			return t.String(), nil
		}
		seen[t] = true
	default:
		return t.String(), nil
	}
	if t.Kind() != reflect.Struct {
		element, err := typeLayout(t.Elem(), seen)
		return t.Kind().String() + " of " + element, err
	}
	layout := t.String() + "{"
	for field := range t.Fields() {
		if !field.IsExported() {
			return "", fmt.Errorf("field %s of %v is not exported and would be lost", field.Name, t)
		}
		inner, err := typeLayout(field.Type, seen)
		if err != nil {
			return "", err
		}
		layout += field.Name + " " + inner + ";"
	}
	return layout + "}", nil
}
