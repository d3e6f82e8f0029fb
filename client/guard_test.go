package client_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/client"
	"github.com/rolecall-server/rolecall/client/api"
	"github.com/rolecall-server/rolecall/client/permission"
)

// askExample uses the SDK as a plain GraphQL client, against the example's own schema.
func askExample(t *testing.T, token, query string, variables map[string]any, out any) error {
	t.Helper()
	example, err := client.New(exampleURL, client.Options{Credential: token})
	check(t, err)
	return example.Do(t.Context(), query, variables, out)
}

func addNotes(t *testing.T, token string, teamIDs ...string) error {
	t.Helper()
	notes := []any{}
	for _, id := range teamIDs {
		notes = append(notes, map[string]string{"teamId": id, "text": "Hello"})
	}
	return askExample(t, token, `mutation ($notes: [NoteInput!]!) { addNotes(notes: $notes) }`, map[string]any{"notes": notes}, nil)
}

type note struct {
	Text     string
	AuthorID *string
}

func readNotes(t *testing.T, token, teamID string) ([]note, error) {
	t.Helper()
	var out struct{ Notes []note }
	err := askExample(t, token, `{ notes(teamId: "`+teamID+`") { text authorId } }`, nil, &out)
	return out.Notes, err
}

func TestDirectiveChecksEveryTeamOfAnArgument(t *testing.T) {
	red, blue := newOrganization(t), newOrganization(t)

	wantCode(t, addNotes(t, "", red.root), client.ErrUnauthenticated)
	wantCode(t, addNotes(t, blue.owner.token, red.root), client.ErrForbidden)
	wantCode(t, addNotes(t, blue.owner.token, blue.root, red.root), client.ErrForbidden)
	wantCode(t, addNotes(t, red.owner.token), client.ErrBadInput)
	wantCode(t, addNotes(t, red.owner.token, "not an id"), client.ErrBadInput)
	if e := wantCode(t, addNotes(t, red.member("viewer").token, red.root), client.ErrForbidden); e.Required != permission.DataCreate || e.Path != "addNotes" {
		t.Errorf("got %+v", e)
	}
	check(t, addNotes(t, red.owner.token, red.root))
	// GraphQL takes one value for a list of one.
	check(t, askExample(t, red.owner.token, `mutation ($note: [NoteInput!]!) { addNotes(notes: $note) }`,
		map[string]any{"note": map[string]string{"teamId": red.root, "text": "Hello"}}, nil))

	if notes, err := readNotes(t, red.owner.token, red.root); err != nil || len(notes) != 2 {
		t.Errorf("got %v, %v, want only the two that were allowed", notes, err)
	}
}

func TestDirectiveChecksTheParentsTeam(t *testing.T) {
	org := newOrganization(t)
	check(t, addNotes(t, org.owner.token, org.root))

	full, err := readNotes(t, org.owner.token, org.root)
	check(t, err)
	partial, err := readNotes(t, org.member("viewer").token, org.root)

	wantCode(t, err, client.ErrForbidden)
	if *full[0].AuthorID != org.owner.id || partial[0] != (note{Text: "Hello"}) {
		t.Errorf("the owner got %v, and the viewer %v", full, partial)
	}
}

func TestDemotionAndLogOutCountAtOnce(t *testing.T) {
	org := newOrganization(t)
	member := org.member("admin")
	check(t, addNotes(t, member.token, org.root))

	org.update(member, api.UpdateMemberInput{RoleId: new(org.roles["viewer"])})
	wantCode(t, addNotes(t, member.token, org.root), client.ErrForbidden)

	check(t, member.Do(t.Context(), `mutation { logOut }`, nil, nil))
	_, err := readNotes(t, member.token, org.root)
	if e := wantCode(t, err, client.ErrUnauthenticated); e.Reason != "SESSION_ENDED" {
		t.Errorf("got %+v", e)
	}
}

func TestGuardAnswersWithAStatus(t *testing.T) {
	org := newOrganization(t)
	check(t, addNotes(t, org.owner.token, org.root))

	for _, c := range []struct {
		token, team, body string
		status            int
	}{
		{org.owner.token, org.root, "Hello\n", http.StatusOK},
		{"nonsense", org.root, `"reason":"TOKEN_INVALID"`, http.StatusUnauthorized},
		{signUp(t, newAddress(), nil).token, org.root, `"required":"data:view"`, http.StatusForbidden},
		{org.owner.token, "nonsense", `"code":"BAD_USER_INPUT"`, http.StatusBadRequest},
	} {
		req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, exampleURL+"/teams/"+c.team+"/notes.txt", nil)
		check(t, err)
		req.Header.Set("Authorization", "Bearer "+c.token)
		resp, err := http.DefaultClient.Do(req)
		check(t, err)
		body, err := io.ReadAll(resp.Body)
		check(t, errors.Join(err, resp.Body.Close()))
		if resp.StatusCode != c.status || !strings.Contains(string(body), c.body) {
			t.Errorf("got %d %s, want %d with %s", resp.StatusCode, body, c.status, c.body)
		}
	}
}

func TestRequireDeniesWhatItCannotDecide(t *testing.T) {
	org := newOrganization(t)
	ctx := anonymous.WithCaller(t.Context(), "Bearer "+org.owner.token)
	check(t, client.Require(ctx, permission.TeamView, org.root))

	wantCode(t, client.Require(ctx, permission.TeamView), client.ErrForbidden)
	wantCode(t, client.Require(ctx, "team:veiw", org.root), client.ErrInternal)
	wantCode(t, client.Require(t.Context(), permission.TeamView, org.root), client.ErrInternal)

	cut, cancel := context.WithCancel(ctx)
	cancel()
	w := httptest.NewRecorder()
	client.WriteError(w, client.Require(cut, permission.TeamView, org.root))
	if w.Code != http.StatusServiceUnavailable || w.Header().Get("Retry-After") == "" || strings.Contains(w.Body.String(), serverURL) {
		t.Errorf("got %d %v %s, want a 503 that hides its cause", w.Code, w.Header(), w.Body)
	}
}
