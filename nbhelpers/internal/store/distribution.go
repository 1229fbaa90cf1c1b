package store

import (
	"errors"
	"reflect"

	"github.com/dppmc/dppmc/dppmc"
)

// An axis made by dppmc.Distribution, Truncated or Discrete holds functions, so it is stored as
// the law that it was made from, and made again.

type distributionAxis interface {
	dppmc.Axis
	Law() any
	Remake(law any) dppmc.Axis
}

var distributionType = reflect.TypeOf(dppmc.Distribution(nil))

func (p *packer) distribution(v reflect.Value) error {
	axis := v.Interface().(distributionAxis)
	given := axis.Law()
	if probe(axis) != probe(axis.Remake(given)) {
		return errors.New("a law has changed since dppmc.Distribution made an axis of it")
	}
	return p.value(reflect.ValueOf(&given).Elem(), "the law of a dppmc.Distribution")
}

func probe(axis dppmc.Axis) (quantiles [3]float64) {
	if b, err := axis.Basis(1); err == nil && b.Quantile != nil {
		return [3]float64{b.Quantile(0.1), b.Quantile(0.45), b.Quantile(0.8)}
	}
	return quantiles
}

func (u *unpacker) distribution(v reflect.Value) error {
	var given any
	if err := u.value(reflect.ValueOf(&given).Elem()); err != nil {
		return err
	}
	v.Set(reflect.ValueOf(dppmc.Distribution(nil).(distributionAxis).Remake(given)))
	return nil
}
