package apitest

import (
	"fmt"
	"path"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

const inviteManyOp = `mutation($input: InviteManyInput!) { rows: inviteMany(input: $input) {
	line email roleName url errorCode errorReason errorMessage invitation { status teams { role { name } } } } }`

// bulk describes viewers for the root team, with more fields as names and values.
func bulk(o *apptest.Org, fields ...any) apptest.Vars {
	input := apptest.Vars{"teamId": o.Root, "roleId": o.Role("viewer")}
	for i := 0; i < len(fields); i += 2 {
		input[fields[i].(string)] = fields[i+1]
	}
	return apptest.Vars{"input": input}
}

func pasting(o *apptest.Org, text string) apptest.Vars { return bulk(o, "text", text) }

func csvFile(content string) apptest.File { return apptest.File{Name: "people.csv", Content: content} }

func addressLines(from, to int) string {
	var b strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&b, "p%d@example.com\n", i)
	}
	return b.String()
}

func TestInviteManyAnswersLineByLineAndItsDryRunAgrees(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--plans=small=4", "--default-plan=small")
	red := app.Org("red")
	linkTo(red, "old@example.com")
	text := "\"Lee, Ann\" <Ann@example.com>; nonsense\n\nann@example.com, old@example.com\n" + red.Owner.Email + "\nbob@example.com cy@example.com"
	var dry apptest.Value

	app.WantUnchanged(func() { dry = red.Owner.Must(inviteManyOp, bulk(red, "text", text, "dryRun", true)) })
	wet := red.Owner.Must(inviteManyOp, pasting(red, text))

	for _, got := range []apptest.Value{dry, wet} {
		got.Want("rows.*.line", []int{1, 1, 3, 3, 4, 5, 5})
		got.Want("rows.*.errorCode", []any{nil, "BAD_USER_INPUT", "CONFLICT", "CONFLICT", "CONFLICT", nil, "SEAT_LIMIT_REACHED"})
		got.Want("rows.*.errorReason", []any{nil, nil, "ALREADY_INVITED", "ALREADY_INVITED", "ALREADY_MEMBER", nil, nil})
	}
	wet.Want("rows.0.invitation.status", "PENDING")
	wet.Want("rows.0.url", nil)
	app.Anonymous.Must(enrolOp, enrolling("ann@example.com", mailedToken(app, "ann@example.com")))
	app.Anonymous.Must(enrolOp, enrolling("bob@example.com", mailedToken(app, "bob@example.com")))
}

func TestInviteManyReadsASpreadsheetsFileAndJudgesEachRole(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	file := csvFile("\ufeffNew starters;;\r\n\r\nName;E-Mail Address;ROLE\r\nZoë;zoë@example.com;Admin\r\n;;\r\nBob;bob@example.com;\r\nCy;cy@example.com;owner\r\nDee;dee@example.com;boss\r\nEd;;viewer\r\n")

	got := red.Member("admin").Must(inviteManyOp, bulk(red, "file", file, "delivery", "LINK"))

	got.Want("rows.*.line", []int{4, 6, 7, 8, 9})
	got.Want("rows.*.roleName", []string{"admin", "viewer", "owner", "boss", "viewer"})
	got.Want("rows.*.errorCode", []any{nil, nil, "FORBIDDEN", "BAD_USER_INPUT", "BAD_USER_INPUT"})
	got.Want("rows.3.errorMessage", `"boss" is not a role. You can give: admin, viewer, basic.`)
	got.Want("rows.0.invitation.teams.*.role.name", []string{"admin"})
	app.Anonymous.Must(enrolOp, enrolling("zoë@example.com", apptest.Vars{"token": path.Base(got.Str("rows.0.url"))}))
}

func TestInviteManyRefusesABadInputWhole(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	for want, input := range map[string]apptest.Vars{
		"Give either":         bulk(red),
		"either text":         bulk(red, "text", "a@example.com", "file", csvFile("a@example.com")),
		"no addresses":        pasting(red, " \n"),
		"the limit is 5000":   pasting(red, addressLines(0, 5001)),
		"more than 5000 rows": bulk(red, "file", csvFile(addressLines(0, 5001))),
		"Line 3: a quote":     bulk(red, "file", csvFile("email,role\na@example.com,viewer\n\"b@example.com,viewer")),
		"could both be":       bulk(red, "file", csvFile("email,mail\na@example.com,b@example.com")),
	} {
		app.WantUnchanged(func() {
			if e := apptest.WantCode(t, failure(red.Owner.Do(inviteManyOp, input)), "BAD_USER_INPUT"); !strings.Contains(e.Message, want) {
				t.Errorf("got %q, want %q", e.Message, want)
			}
		})
	}
}

func TestInviteManyCostsAsManyStatementsFor50RowsAsFor5(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	count := func(from, to int) int {
		input := pasting(red, addressLines(from, to))
		return len(app.Statements(func() { red.Owner.Must(inviteManyOp, input) }))
	}
	count(0, 2) // Warms the cache.

	if few, many := count(10, 15), count(20, 70); few != many {
		t.Errorf("5 rows took %d statements, and 50 took %d", few, many)
	}
}

func BenchmarkInviteFiveThousand(b *testing.B) {
	app := apptest.New(b)
	red := app.Org("red")
	for i := 0; b.Loop(); i += 5000 {
		red.Owner.Must(inviteManyOp, bulk(red, "file", csvFile(addressLines(i, i+5000)))).Want("rows.4999.invitation.status", "PENDING")
	}
}
