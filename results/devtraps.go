package results

import "fmt"

// devTraps are those in how the dev split, if there is one, relates to the other two.
func devTraps(d *Data) (traps []Trap) {
	dev := d.Survey.Dev
	if dev == nil {
		return nil
	}
	if d.Survey.HasPairs {
		traps = []Trap{{
			Name:  "Entity pairs in training and dev",
			Count: dev.InTraining.Bags,
			Finding: fmt.Sprintf("%s dev bags, such as %q; the choices favour a model that recalls their relations",
				share(dev.InTraining.Bags, d.Dev.Bags), dev.InTraining.Example),
			Serious: true,
		}, {
			Name:  "Entity pairs in dev and test",
			Count: dev.InTest.Bags,
			Finding: fmt.Sprintf("%s test bags, such as %q; their labels have had a say in the choices",
				share(dev.InTest.Bags, d.Test.Bags), dev.InTest.Example),
			Serious: true,
		}}
	}
	return append(traps, Trap{
		Name:  "Dev bags with the mentions of a test bag",
		Count: dev.LikeTest,
		Finding: fmt.Sprintf("%s dev bags; if they are the same bags, the choices are made on test labels",
			share(dev.LikeTest, d.Dev.Bags)),
		Serious: mentionsPerDuplicate*dev.LikeTest >= d.Dev.Bags,
	}, Trap{
		Name:  "Relations of dev that training lacks",
		Count: len(dev.Unseen),
		Finding: fmt.Sprintf("%s, with %s dev facts; no model can find those",
			someOf(dev.Unseen), share(dev.UnseenFacts, d.Dev.Facts)),
		Serious: true,
	}, negativeBags("dev", d.Dev, dev.Dropped))
}
