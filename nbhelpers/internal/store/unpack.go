package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
)

// unpack is the inverse of pack.
func (s *Store) unpack(packed []byte, pointer any) error {
	sum := packed[:min(len(packed), sha256.Size)]
	u := unpacker{known: s.known(), data: packed[len(sum):], gained: map[fieldID]bool{}}
	if want := sha256.Sum256(u.data); !bytes.Equal(sum, want[:]) {
		return errors.New("its file is damaged")
	}
	return u.checked(reflect.ValueOf(pointer).Elem())
}

// An unpacker trusts its data, once the checksum and the layouts agree.
type unpacker struct {
	known knownTypes
	data  []byte
	seen  []reflect.Value
	// gained holds the fields that the data lacks, which stay zero.
	gained map[fieldID]bool
}

func (u *unpacker) count() int {
	n, size := binary.Uvarint(u.data)
	u.data = u.data[size:]
	return int(n)
}

func (u *unpacker) present() bool { return u.count() == 1 }

func (u *unpacker) fill(dst []byte) { u.data = u.data[copy(dst, u.data):] }

func (u *unpacker) bytes() []byte {
	b := make([]byte, u.count())
	u.fill(b)
	return b
}

// checked reads a layout and, if it is that of v, the value.
func (u *unpacker) checked(v reflect.Value) error {
	if kept, layout := string(u.bytes()), typeLayout(v.Type()); kept != layout && !matches(kept, v.Type(), u.gained) {
		return fmt.Errorf("it was kept as %s, not %s", kept, layout)
	}
	return u.value(v)
}

// value reads into v, which is zero.
func (u *unpacker) value(v reflect.Value) error {
	if isNumber(v.Type()) {
		u.fill(memory(v, 1))
		return nil
	}
	if v.Type() == distributionType {
		return u.distribution(v)
	}
	if _, unmarshal := ownForm(v); unmarshal != nil {
		if !u.present() {
			return nil
		}
		return unmarshal(u.bytes())
	}
	switch v.Kind() {
	case reflect.String:
		v.SetString(string(u.bytes()))
	case reflect.Slice, reflect.Array:
		return u.elements(v)
	case reflect.Struct:
		for i := range v.NumField() {
			if u.gained[fieldID{v.Type(), i}] {
				continue
			}
			if err := u.value(field(v, i)); err != nil {
				return err
			}
		}
	case reflect.Pointer, reflect.Map:
		return u.reference(v)
	default: // Functions and channels are nil.
		if u.present() {
			return u.dynamic(v)
		}
	}
	return nil
}

func (u *unpacker) elements(v reflect.Value) error {
	if v.Kind() == reflect.Slice && !u.present() {
		return nil
	}
	n := u.count()
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), n, n))
	}
	if n > 0 && isNumber(v.Type().Elem()) {
		u.fill(memory(v.Index(0), n))
		return nil
	}
	for i := range n {
		if err := u.value(v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (u *unpacker) reference(v reflect.Value) error {
	if code := u.count(); code != newReference {
		if code != nilReference {
			v.Set(u.seen[code-firstSeen])
		}
		return nil
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		u.seen = append(u.seen, v)
		return u.value(v.Elem())
	}
	v.Set(reflect.MakeMap(v.Type()))
	u.seen = append(u.seen, v)
	for range u.count() {
		key, element := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		if err := u.value(key); err != nil {
			return err
		}
		if err := u.value(element); err != nil {
			return err
		}
		v.SetMapIndex(key, element)
	}
	return nil
}

func (u *unpacker) dynamic(v reflect.Value) error {
	t, err := u.known.taggedType(string(u.bytes()))
	if err != nil {
		return err
	}
	if !t.AssignableTo(v.Type()) {
		return fmt.Errorf("%v is no longer a %v", t, v.Type())
	}
	content := reflect.New(t).Elem()
	err = u.checked(content)
	v.Set(content)
	return err
}
