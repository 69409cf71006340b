package webhook

import (
	"strconv"
	"testing"
)

// fill starts attempts of one webhook until the budget or its window allows no more, and returns how many.
func fill(b *budget, app string) int {
	inFlight := 0
	for inFlight < maxWindow && b.take(app, inFlight) {
		inFlight++
	}
	return inFlight
}

func TestTheBudgetIsBoundedAndStarvesNoWebhook(t *testing.T) {
	t.Parallel()
	const apps = 50
	var b budget
	for i := range apps * maxWebhooks {
		if got := fill(&b, strconv.Itoa(i/maxWebhooks)); got < reservedFlights {
			t.Fatalf("webhook %d has %d attempts", i, got)
		}
	}
	if b.total > sharedFlights+apps*maxWebhooks*reservedFlights {
		t.Errorf("%d attempts are in flight", b.total)
	}
}

func TestRoomThatABusyAppFreesGoesToAnother(t *testing.T) {
	t.Parallel()
	var b budget
	for range sharedFlights / maxWindow {
		fill(&b, "busy")
	}
	inFlight := fill(&b, "other")
	for ; inFlight < maxWindow; inFlight++ {
		for b.total >= sharedFlights {
			b.release("busy")
		}
		if b.take("busy", reservedFlights) || !b.take("other", inFlight) {
			t.Fatalf("with %v in flight, the room went to the wrong app", b.byApp)
		}
	}
}
