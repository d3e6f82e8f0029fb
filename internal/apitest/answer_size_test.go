package apitest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestAliasesCannotMultiplyALargeValueWithoutEnd(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	red.Owner.Must(`mutation($team: ID!, $settings: JSON) { updateTeam(input: {teamId: $team, settings: $settings}) { id } }`,
		apptest.Vars{"team": red.Root, "settings": apptest.Vars{"text": strings.Repeat("x", 60_000)}})
	var aliases strings.Builder
	for i := range 30 {
		fmt.Fprintf(&aliases, "a%d: settings ", i)
	}

	// 30 times 30 copies are cheap by count, and 54 MB.
	_, err := red.Owner.Do(`query($refs: [_Any!]!) { _entities(representations: $refs) { ... on Team { `+aliases.String()+` } } }`,
		entityRefs(slices.Repeat([]any{entityRef("Team", red.Root)}, 30)...))

	if e := apptest.WantCode(t, err, "BAD_USER_INPUT"); !strings.Contains(e.Message, "size limit of 32 MiB") {
		t.Error(e)
	}
}
