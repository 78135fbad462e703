package machine

import (
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Memory returns the bytes that the machine has, or fewer if a cgroup limits this process.
func Memory() int64 {
	least := uint64(math.MaxInt64 / 32) // as good as none, and safe to multiply
	for _, provider := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if limit, err := provider(); err == nil && limit > 0 {
			least = min(least, limit)
		}
	}
	return int64(least)
}
