package webhook

import (
	"sync"
	"time"

	"github.com/google/uuid"
)

const (
	// One replica posts so many deliveries at once, and laneWidth of them to one webhook.
	workers   = 32
	laneWidth = 4
	// lanePatience is how long a worker waits for its turn at a webhook.
	lanePatience = 2 * time.Second
)

// lanes keep a slow receiver with a backlog from occupying every worker.
type lanes struct {
	mu   sync.Mutex
	byID map[uuid.UUID]*lane
}

type lane struct {
	turns chan struct{}
	// users counts the workers that have a turn or wait for one.
	users int
	// jammed is set once a worker has waited in vain. Until the lane has emptied, no other waits.
	jammed bool
}

// enter takes a turn at a webhook. If it reports false, the delivery should be put off.
func (l *lanes) enter(id uuid.UUID) (leave func(), ok bool) {
	way, patience := l.join(id)
	leave = func() {
		<-way.turns
		l.part(id, false)
	}
	select {
	case way.turns <- struct{}{}:
		return leave, true
	default:
	}
	select {
	case way.turns <- struct{}{}:
		return leave, true
	case <-time.After(patience):
		l.part(id, true)
		return nil, false
	}
}

func (l *lanes) join(id uuid.UUID) (way *lane, patience time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byID == nil {
		l.byID = map[uuid.UUID]*lane{}
	}
	if way = l.byID[id]; way == nil {
		way = &lane{turns: make(chan struct{}, laneWidth)}
		l.byID[id] = way
	}
	if way.users++; way.jammed {
		return way, 0
	}
	return way, lanePatience
}

func (l *lanes) part(id uuid.UUID, inVain bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	way := l.byID[id]
	way.jammed = way.jammed || inVain
	if way.users--; way.users == 0 {
		delete(l.byID, id)
	}
}
