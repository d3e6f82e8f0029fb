package apitest

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/contracts"
)

const (
	contractFields = `{ id title counterparty contactEmail expiresOn terms status analyzedAt checklist { name } file { name url }
		findings { id label question term op value outcome detail } }`
	contractOp       = `query($id: ID!) { contract(id: $id) ` + contractFields + ` }`
	createContractOp = `mutation($input: CreateContractInput!) { createContract(input: $input) { id } }`
	updateContractOp = `mutation($input: UpdateContractInput!) { updateContract(input: $input) ` + contractFields + ` }`
	analyzeOp        = `mutation($id: ID!, $checklist: ID!) { analyzeContract(contractId: $id, checklistId: $checklist) ` + contractFields + ` }`
	answerOp         = `mutation($id: ID!, $finding: ID!, $outcome: FindingOutcome!, $note: String) {
		answerQuestion(contractId: $id, findingId: $finding, outcome: $outcome, note: $note) { status findings { detail } } }`

	signedQuestion = `{label: "Signed?"}`
	liabilityRule  = `{label: "Enough cover", term: "liability", op: GTE, value: 1000000}`
)

func inputOf(defaults, changes apptest.Vars) apptest.Vars {
	maps.Copy(defaults, changes)
	return apptest.Vars{"input": defaults}
}

func newContract(c *apptest.Client, team uuid.UUID, fields apptest.Vars) uuid.UUID {
	return c.Must(createContractOp, inputOf(apptest.Vars{"teamId": team, "title": "Lease"}, fields)).ID("createContract.id")
}

func editContract(c *apptest.Client, id uuid.UUID, fields apptest.Vars) apptest.Value {
	return c.Must(updateContractOp, inputOf(apptest.Vars{"contractId": id}, fields)).Get("updateContract")
}

func newChecklist(c *apptest.Client, team uuid.UUID, items ...string) uuid.UUID {
	return c.Must(`mutation($team: ID!) { createChecklist(teamId: $team, name: "Insurance", items: [`+strings.Join(items, ",")+`]) { id } }`,
		apptest.Vars{"team": team}).ID("createChecklist.id")
}

func analyze(c *apptest.Client, id, checklist uuid.UUID) apptest.Value {
	return c.Must(analyzeOp, apptest.Vars{"id": id, "checklist": checklist}).Get("analyzeContract")
}

func teamFields(c *apptest.Client, team uuid.UUID, selection string) apptest.Value {
	return c.Must(`query($id: ID!) { team(id: $id) { `+selection+` } }`, apptest.Vars{"id": team}).Get("team")
}

func dayIn(app *apptest.App, days int) string {
	return contracts.Day(app.Clock.Now().UTC().AddDate(0, 0, days))
}

// atMorning moves the clock to 08:00 UTC tomorrow, so that the day doesn't change under a test.
func atMorning(app *apptest.App) {
	app.Clock.Set(app.Clock.Now().UTC().Truncate(24 * time.Hour).Add(32 * time.Hour))
}

func TestContractIsAnalyzedAnsweredAndUnreviewedAgain(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	owner := red.Owner.Client
	list := newChecklist(owner, red.Root, liabilityRule, `{label: "Lasts", term: "expiresOn", op: GT, value: "2090-06-30"}`, signedQuestion)
	id := newContract(owner, red.Root, apptest.Vars{"counterparty": "Northwind", "expiresOn": "2091-01-31", "terms": apptest.Vars{"Liability": "$2,000,000"}})

	found := analyze(owner, id, list)
	found.Want("status", "NEEDS_REVIEW")
	found.Want("checklist.name", "Insurance")
	found.Want("findings.*.question", []bool{false, false, true})
	found.Want("findings.*.detail", []string{
		"liability is $2,000,000, and the rule asks for at least 1000000.",
		"expiresOn is 2091-01-31, and the rule asks for a day after 2090-06-30.", "A person has to answer this.",
	})
	answer := func(finding int, outcome string) (apptest.Value, error) {
		return owner.Do(answerOp, apptest.Vars{"id": id, "finding": found.IDs("findings.*.id")[finding], "outcome": outcome, "note": "Page 4"})
	}
	for outcome, status := range map[string]string{"FAILED": "NON_COMPLIANT", "UNKNOWN": "NEEDS_REVIEW", "PASSED": "COMPLIANT"} {
		got, err := answer(2, outcome)
		wantDone(t, err)
		got.Want("answerQuestion.status", status)
		got.Want("answerQuestion.findings.2.detail", "Page 4")
	}
	_, err := answer(0, "FAILED")
	apptest.WantCode(t, err, "BAD_USER_INPUT")

	owner.Must(`mutation($id: ID!) { updateChecklist(checklistId: $id, items: [{label: "More cover", term: "liability", op: GTE, value: "$5M"}, {label: "Signed?"}]) { id } }`, apptest.Vars{"id": list})
	untouched := editContract(owner, id, apptest.Vars{"title": "Lease"})
	untouched.Want("findings.*.label", []string{"Enough cover", "Lasts", "Signed?"})
	untouched.Want("findings.*.value", []any{1000000, "2090-06-30", nil})

	edited := editContract(owner, id, apptest.Vars{"counterparty": nil})
	for path, want := range map[string]any{"status": "UNREVIEWED", "findings": []any{}, "checklist": nil, "analyzedAt": nil, "counterparty": nil, "expiresOn": "2091-01-31"} {
		edited.Want(path, want)
	}
	again := analyze(owner, id, list)
	again.Want("findings.*.outcome", []string{"FAILED", "UNKNOWN"})
	again.Want("status", "NON_COMPLIANT")
	_, err = answer(2, "PASSED")
	apptest.WantCode(t, err, "NOT_FOUND")
}

func TestContractsAreListedAndCountedByTheDay(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	atMorning(app)
	red := app.Org("red")
	owner := red.Owner.Client
	list := newChecklist(owner, red.Root, liabilityRule)
	analyze(owner, newContract(owner, red.Root, apptest.Vars{"title": "Today", "expiresOn": dayIn(app, 0), "terms": apptest.Vars{"liability": 1e6}}), list)
	analyze(owner, newContract(owner, red.Root, apptest.Vars{"title": "Month", "expiresOn": dayIn(app, 30), "terms": apptest.Vars{"liability": 5}}), list)
	analyze(owner, newContract(owner, red.Root, apptest.Vars{"title": "Later", "expiresOn": dayIn(app, 32), "counterparty": "ÉCLAIR 100%"}), list)
	newContract(owner, red.Root, apptest.Vars{"title": "Open", "contactEmail": "Ann@Example.com"})
	owner.Must(`mutation($id: ID!) { archiveContract(contractId: $id) }`, apptest.Vars{"id": newContract(owner, red.Root, nil)})
	wantTitles := func(filter string, titles ...string) {
		t.Helper()
		got := teamFields(owner, red.Root, `contracts(filter: {`+filter+`}) { totalCount nodes { title } }`)
		got.Want("contracts.nodes.*.title", append([]string{}, titles...))
		got.Want("contracts.totalCount", len(titles))
	}
	const stats = `contractStats { total unreviewed needsReview compliant nonCompliant expired expiringWithin }`

	teamFields(owner, red.Root, stats).Want("contractStats", apptest.Vars{"total": 4, "unreviewed": 1, "needsReview": 1, "compliant": 1, "nonCompliant": 1, "expired": 0, "expiringWithin": 2})
	wantTitles(`status: [COMPLIANT, UNREVIEWED]`, "Open", "Today")
	wantTitles(`search: "éclair"`, "Later")
	wantTitles(`search: "%"`, "Later")
	wantTitles(`search: "ann@"`, "Open")
	wantTitles(`expiresBefore: "`+dayIn(app, 30)+`"`, "Today")
	first := teamFields(owner, red.Root, `contracts(first: 3) { pageInfo { endCursor } }`).Str("contracts.pageInfo.endCursor")
	teamFields(owner, red.Root, `contracts(after: "`+first+`") { nodes { title } }`).Want("contracts.nodes.*.title", []string{"Today"})

	app.Clock.Advance(24 * time.Hour)
	teamFields(owner, red.Root, stats).Want("contractStats", apptest.Vars{"total": 4, "unreviewed": 1, "needsReview": 1, "compliant": 0, "nonCompliant": 1, "expired": 1, "expiringWithin": 1})
	teamFields(owner, red.Root, `contracts { nodes { status } }`).Want("contracts.nodes.*.status", []string{"UNREVIEWED", "NEEDS_REVIEW", "NON_COMPLIANT", "EXPIRED"})
	wantTitles(`status: [COMPLIANT]`)
	wantTitles(`status: [EXPIRED]`, "Today")
}

func TestContractFileFollowsTheContract(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	owner, viewer := red.Owner.Client, red.Member("viewer")
	id := apptest.Vars{"id": newContract(owner, red.Root, apptest.Vars{"file": apptest.File{Name: "a.pdf", Content: "first"}})}
	wantDownload := func(link string, status int, content string) {
		t.Helper()
		if r := app.Anonymous.Get(link); r.Status != status || !strings.Contains(r.Body, content) {
			t.Errorf("got %d %.80q, want %d %q", r.Status, r.Body, status, content)
		}
	}
	old := viewer.Must(contractOp, id).Str("contract.file.url")
	wantDownload(old, http.StatusOK, "first")
	editContract(owner, id["id"].(uuid.UUID), apptest.Vars{"file": apptest.File{Name: "b.pdf", Content: "second"}})
	wantDownload(old, http.StatusNotFound, "")
	link := viewer.Must(contractOp, id).Str("contract.file.url")

	owner.Must(`mutation($id: ID!) { archiveContract(contractId: $id) }`, id)
	wantDownload(link, http.StatusNotFound, "")
	_, err := owner.Do(contractOp, id)
	apptest.WantCode(t, err, "NOT_FOUND")
	teamFields(owner, red.Root, `archivedContracts { totalCount }`).Want("archivedContracts.totalCount", 1)

	owner.Must(`mutation($id: ID!) { restoreContract(contractId: $id) { id } }`, id)
	wantDownload(link, http.StatusOK, "second")
	wantDone(t, red.Owner.SetRole(viewer, red.Role("basic")))
	wantDownload(link, http.StatusForbidden, "")
}

func TestContractsBlueprintKeepsContractsToTheirTeam(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red", "contracts")
	legal := red.Team("Legal")
	below, sales := red.Team("Below", legal), red.Team("Sales")
	list := newChecklist(red.Owner.Client, legal, signedQuestion)
	id := newContract(red.Owner.Client, legal, nil)
	child := red.Member("ADMIN", below).Client
	for name, c := range map[string]struct {
		*apptest.Client
		read, write string
	}{
		"ROOT": {red.Owner.Client, "", ""}, "superuser": {app.Superuser(), "", ""},
		"ADMIN": {red.Member("ADMIN", legal).Client, "", ""}, "VIEWER": {red.Member("VIEWER", legal).Client, "", "FORBIDDEN"},
		"ADMIN above": {red.Member("ADMIN").Client, "FORBIDDEN", "FORBIDDEN"}, "ADMIN below": {child, "FORBIDDEN", "FORBIDDEN"},
		"ADMIN beside": {red.Member("ADMIN", sales).Client, "FORBIDDEN", "FORBIDDEN"}, "outsider": {app.Org("blue").Owner.Client, "NOT_FOUND", "NOT_FOUND"},
	} {
		_, read := c.Do(contractOp, apptest.Vars{"id": id})
		_, listed := c.Do(`query($id: ID!) { team(id: $id) { contracts { totalCount } checklists { id } emailAgent { id } } }`, apptest.Vars{"id": legal})
		_, edited := c.Do(updateContractOp, inputOf(apptest.Vars{"contractId": id, "title": name}, nil))
		_, analyzed := c.Do(analyzeOp, apptest.Vars{"id": id, "checklist": list})
		_, configured := c.Do(configureAgentOp, agentSettings(legal, nil))
		got := []string{apiclient.Code(read), apiclient.Code(listed), apiclient.Code(edited), apiclient.Code(analyzed), apiclient.Code(configured)}
		if want := []string{c.read, c.read, c.write, c.write, c.write}; !slices.Equal(got, want) {
			t.Errorf("%s got %q, want %q", name, got, want)
		}
	}
	const withParent = `contracts(includeParent: true) { totalCount }`
	teamFields(child, below, withParent).Want("contracts.totalCount", 0)
	red.Add(child, "VIEWER", legal)
	teamFields(child, below, withParent).Want("contracts.totalCount", 1)
	_, err := red.Owner.Do(analyzeOp, apptest.Vars{"id": newContract(child, below, nil), "checklist": list})
	apptest.WantCode(t, err, "NOT_FOUND")
}

func TestContractIsNotShownThroughChangesOrEvents(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	owner := red.Owner.Client
	id := newContract(owner, red.Root, apptest.Vars{"title": "Hush", "contactEmail": "hush@example.com"})
	editContract(owner, id, apptest.Vars{"contactEmail": "hush2@example.com", "terms": apptest.Vars{"hush": 1}})
	analyze(owner, id, newChecklist(owner, red.Root, `{label: "Contact", term: "contactEmail", op: IS_SET}`))
	events := teamFields(owner, red.Root, `activity(filter: {actions: ["contract_created", "contract_updated", "contract_analyzed"]}) { nodes { details } }`)
	events.Want("activity.nodes.0.details.status", "COMPLIANT")
	events.Want("activity.nodes.1.details.changed", []string{"contactEmail", "terms"})
	if text := strings.ToLower(events.String()); strings.Contains(text, "hush") {
		t.Errorf("the audit log shows the contract: %s", text)
	}

	red.NewRole("blind", "contract:edit")
	_, err := red.Member("blind").Do(updateContractOp, inputOf(apptest.Vars{"contractId": id}, nil))
	apptest.WantCode(t, err, "FORBIDDEN")
	red.NewRole("reader", "contract:view")
	red.Member("reader").Must(contractOp, apptest.Vars{"id": id}).Want("contract.checklist", nil)
}

func TestBadContractsAndChecklistsAreRefused(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	owner := red.Owner.Client
	list := apptest.Vars{"id": newChecklist(owner, red.Root, signedQuestion)}
	app.WantUnchanged(func() {
		for _, fields := range []apptest.Vars{
			{"title": " "}, {"contactEmail": "nobody"}, {"expiresOn": "2030-02-30"}, {"counterparty": "a\nb"}, {"terms": []any{1}},
			{"terms": apptest.Vars{"a": 1, "A": 2}}, {"terms": apptest.Vars{"a": []any{}}}, {"terms": apptest.Vars{"title": "x"}}, {"terms": apptest.Vars{"": 1}},
		} {
			_, err := owner.Do(createContractOp, inputOf(apptest.Vars{"teamId": red.Root, "title": "Lease"}, fields))
			if e := apptest.WantCode(t, err, "BAD_USER_INPUT"); fields[e.Extensions["field"].(string)] == nil {
				t.Errorf("%v: got %v", fields, e)
			}
		}
		for _, items := range []string{``, `{label: "Cover", term: "liability", op: GTE}`} {
			_, err := owner.Do(`mutation($id: ID!) { updateChecklist(checklistId: $id, items: [`+items+`]) { id } }`, list)
			apptest.WantCode(t, err, "BAD_USER_INPUT")
		}
	})

	owner.Must(`mutation($id: ID!) { archiveChecklist(checklistId: $id) }`, list)
	newChecklist(owner, red.Root, liabilityRule)
	_, err := owner.Do(`mutation($id: ID!) { restoreChecklist(checklistId: $id) { id } }`, list)
	apptest.WantReason(t, err, "CONFLICT", "NAME_TAKEN")
	teamFields(owner, red.Root, `archivedChecklists { id }`).Want("archivedChecklists.*.id", []any{list["id"]})
	owner.Must(`mutation($id: ID!) { restoreChecklist(checklistId: $id, name: "Old") { id } }`, list)
	teamFields(owner, red.Root, `checklists { name }`).Want("checklists.*.name", []string{"Old", "Insurance"})
}
