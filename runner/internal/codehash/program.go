package codehash

import (
	"reflect"
	"strings"
	"sync"

	"repro"
	"repro/internal/job"
	"repro/internal/machine"
)

// program is this binary's own code.
var program struct {
	sync.Mutex
	module *Module
	// ofPackage keeps what Of has returned.
	ofPackage map[string][]job.Setting
}

// Of lists the code in this binary that shapes the results of a method, given its Entry. That is
// the method's own package, and package job, which reads, filters, splits and scores, each with all
// that it imports. For the empty entry of a Read it is package job alone. It is safe for concurrent use.
func Of(entry string) ([]job.Setting, error) {
	program.Lock()
	defer program.Unlock()
	if program.module == nil {
		module, err := Open(repro.Source(), machine.Dependencies())
		if err != nil {
			return nil, err
		}
		program.module = module
		program.ofPackage = make(map[string][]job.Setting)
	}
	shared := reflect.TypeFor[job.Job]().PkgPath()
	own := shared
	if entry != "" {
		own = packageOf(entry)
	}
	if program.ofPackage[own] == nil {
		code, err := program.module.Closure(shared, own)
		if err != nil {
			return nil, err
		}
		program.ofPackage[own] = code
	}
	return program.ofPackage[own], nil
}

// packageOf cuts the import path from a function's full name.
func packageOf(function string) string {
	last := strings.LastIndex(function, "/") + 1
	name, _, _ := strings.Cut(function[last:], ".")
	return function[:last] + name
}
