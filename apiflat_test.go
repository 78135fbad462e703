package repro_test

import (
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// api is all that an outside program can reach in a module, copied into one package.
//
// The copy is needed because apidiff compares one package at a time, and knows a type of another package only by
// its path and name. It would call a moved internal package a break, and miss a field removed from one. Within one
// package it pairs unexported types by where they are used, and compares their fields and methods. So every type
// of the module becomes an unexported type of the copy, such as "job.Result", and every public declaration becomes
// an exported one, such as "API results.Open".
type api struct {
	// packages has the import paths of the public packages.
	packages []string
	flat     *types.Package
	// copies leads from a named type to its copy. That keeps equal types equal, and ends cycles.
	copies typeutil.Map
}

// exportedPrefix starts with a capital, which makes a name exported.
const exportedPrefix = "API "

func newAPI() *api { return &api{flat: types.NewPackage(modulePath, modulePath)} }

// add copies the exported declarations of a public package.
func (a *api) add(pkg *types.Package) {
	a.packages = append(a.packages, pkg.Path())
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			a.flat.Scope().Insert(a.copyDeclaration(pkg.Scope().Lookup(name)))
		}
	}
}

func (a *api) copyDeclaration(object types.Object) types.Object {
	name := exportedPrefix + strings.TrimPrefix(object.Pkg().Path(), modulePath+"/") + "." + object.Name()
	copied := a.copyType(object.Type())
	switch object := object.(type) {
	case *types.Const:
		return types.NewConst(token.NoPos, a.flat, name, copied, object.Val())
	case *types.Func:
		return types.NewFunc(token.NoPos, a.flat, name, copied.(*types.Signature))
	case *types.TypeName:
		// It is an alias of the copy, so it makes no difference which package defines the type.
		return types.NewTypeName(token.NoPos, a.flat, name, copied)
	default:
		return types.NewVar(token.NoPos, a.flat, name, copied)
	}
}

func (a *api) copyType(t types.Type) types.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return a.copyNamed(t)
	case *types.Pointer:
		return types.NewPointer(a.copyType(t.Elem()))
	case *types.Slice:
		return types.NewSlice(a.copyType(t.Elem()))
	case *types.Array:
		return types.NewArray(a.copyType(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(a.copyType(t.Key()), a.copyType(t.Elem()))
	case *types.Chan:
		return types.NewChan(t.Dir(), a.copyType(t.Elem()))
	case *types.Signature:
		return a.copySignature(t, nil)
	case *types.Struct:
		return a.copyStruct(t)
	case *types.Interface:
		return a.copyInterface(t, nil)
	case *types.TypeParam:
		// Only the methods of its constraint are compared.
		return a.copyType(t.Constraint())
	default:
		return t
	}
}

func (a *api) copyNamed(t *types.Named) types.Type {
	// A type of another module stays as it is. An instance such as iter.Seq[T] is copied, since T may be ours.
	ours := t.Obj().Pkg() != nil && inModule(t.Obj().Pkg().Path())
	if !ours && t.TypeArgs().Len() == 0 {
		return t
	}
	if copied, ok := a.copies.At(t).(*types.Named); ok {
		return copied
	}
	name := types.TypeString(t, (*types.Package).Name)
	copied := types.NewNamed(types.NewTypeName(token.NoPos, a.flat, name, nil), nil, nil)
	a.copies.Set(t, copied)

	if methods, ok := t.Underlying().(*types.Interface); ok {
		copied.SetUnderlying(a.copyInterface(methods, copied))
		return copied
	}
	copied.SetUnderlying(a.copyType(t.Underlying()))
	for method := range t.Methods() {
		var receiver types.Type = copied
		if _, ok := method.Signature().Recv().Type().(*types.Pointer); ok {
			receiver = types.NewPointer(copied)
		}
		copied.AddMethod(a.copyMethod(method, receiver))
	}
	return copied
}

func (a *api) copyStruct(t *types.Struct) *types.Struct {
	var fields []*types.Var
	for field := range t.Fields() {
		copied := types.NewField(token.NoPos, a.flat, field.Name(), a.copyType(field.Type()), field.Embedded())
		fields = append(fields, copied)
	}
	return types.NewStruct(fields, nil)
}

// copyInterface takes the named type that the interface defines as receiver, or nil if there is none.
func (a *api) copyInterface(t *types.Interface, receiver types.Type) *types.Interface {
	var methods []*types.Func
	for method := range t.Methods() {
		methods = append(methods, a.copyMethod(method, receiver))
	}
	return types.NewInterfaceType(methods, nil)
}

func (a *api) copyMethod(method *types.Func, receiver types.Type) *types.Func {
	return types.NewFunc(token.NoPos, a.flat, method.Name(), a.copySignature(method.Signature(), receiver))
}

// copySignature takes a nil receiver for a plain function.
func (a *api) copySignature(t *types.Signature, receiver types.Type) *types.Signature {
	var self *types.Var
	if receiver != nil {
		self = types.NewParam(token.NoPos, a.flat, "", receiver)
	}
	return types.NewSignatureType(self, nil, nil, a.copyTuple(t.Params()), a.copyTuple(t.Results()), t.Variadic())
}

func (a *api) copyTuple(t *types.Tuple) *types.Tuple {
	var params []*types.Var
	for param := range t.Variables() {
		params = append(params, types.NewParam(token.NoPos, a.flat, "", a.copyType(param.Type())))
	}
	return types.NewTuple(params...)
}
