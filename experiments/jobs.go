package experiments

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"repro/experiments/internal/tomltree"
)

// Jobs says how the jobs of a command share the machine. It is no part of any key.
type Jobs struct {
	// MaxRunning is the most jobs at once, and 0 for no limit.
	MaxRunning int `json:"max_running,omitempty"`
	// Each running job has one of the Devices to itself, in the environment variable DeviceVariable.
	Devices        []string `json:"devices,omitempty"`
	DeviceVariable string   `json:"device_variable,omitempty"`
}

var variableName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func readJobs(n *tomltree.Node) *Jobs {
	jobs := &Jobs{MaxRunning: n.Get("max_running").Int(0, "[1,1e6]")}
	for _, item := range n.Get("devices").SomeItems() {
		device := readDevice(item)
		if slices.Contains(jobs.Devices, device) {
			item.Errorf("the device %s is listed twice, but it can have only one job at a time", device)
		}
		jobs.Devices = append(jobs.Devices, device)
	}
	variable := n.Get("device_variable")
	if jobs.Devices == nil {
		if variable.Exists() {
			variable.Errorf("this needs a list of devices beside it, such as devices = [0, 1]")
		}
		return jobs
	}
	jobs.DeviceVariable = variable.String("CUDA_VISIBLE_DEVICES")
	if !variableName.MatchString(jobs.DeviceVariable) {
		variable.Errorf(`expected the name of an environment variable, such as "HIP_VISIBLE_DEVICES"`)
	}
	return jobs
}

func readDevice(n *tomltree.Node) string {
	if !n.IsString() {
		return strconv.Itoa(n.Int(0, "[0,1e6]"))
	}
	device := n.String("")
	if device == "" || strings.ContainsRune(device, 0) {
		n.Errorf(`expected a device's number or name, such as 0 or "cuda:0"`)
	}
	return device
}
