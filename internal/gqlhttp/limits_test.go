package gqlhttp

import (
	"fmt"
	"io"
	"net/http"
	"runtime"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql/introspection"
)

func TestRealQueriesPass(t *testing.T) {
	for name, query := range map[string]string{
		"teams":         `{organizations{nodes{teams{nodes{id name}}}}}`,
		"members":       `{organization{teams{nodes{members{nodes{__typename id user{__typename id name email} role{__typename name}}}}}}}`,
		"viewer":        `{viewer{memberships(first:200){nodes{role{permissions{code}} team{viewerPermissions viewerModules{module privilege}}}}}}`,
		"depth 15":      `{recent{` + nest(13, "parent{", "id", "}") + `}}`,
		"49 mutations":  `mutation{` + repeat(49, "a#:count ") + `}`,
		"fragments":     `{viewer{` + repeat(40, "...F# ") + `}}` + repeat(40, "fragment F# on User{__typename id name}"),
		"inline checks": `{canAll(checks:` + array(1000, `{teamId:"#" permission:"p"}`) + `)}`,
		"introspection": introspection.Query,
		"long ofType":   `{__schema{types{fields{args{type{` + nest(20, "kind name ofType{", "name", "}") + `}}}}}}`,
		"one type":      `query($n:String! = "Team"){__type(name:$n){fields{type{fields{name}}}}}`,
	} {
		t.Run(name, func(t *testing.T) { post(newTestHandler(), body(query, "")).wantAccepted(t) })
	}
}

func TestLimitsRefuseInBoundedMemory(t *testing.T) {
	const echo = `query($v:JSON){echo(any:$v)}`
	for name, c := range map[string]struct{ query, variables, limit string }{
		"depth":             {`{recent{` + nest(14, "parent{", "id", "}") + `}}`, "", "depth limit of 15"},
		"depth by fragment": {`{recent{...F0}}` + repeat(14, "fragment F# on Team{parent{...F^}}") + "fragment F14 on Team{id}", "", "depth limit of 15"},
		"ofType elsewhere":  {nest(17, "{ofType", "", "}"), "", "depth limit of 15"},
		"nested selections": {nest(300_000, "{a", "", "}"), "", "nesting limit"},
		"nested literal":    {`{echo(any:` + nest(400_000, "[", "", "]") + `)}`, "", "nesting limit"},
		"nested variable":   {echo, `{"v":` + nest(400_000, "[", "", "]") + `}`, "nesting limit"},
		"fragment chain":    {`{...F0}` + repeat(1000, "fragment F# on Query{...F^}"), "", "nesting limit"},
		"many values":       {echo, `{"v":` + array(300_000, "0") + `}`, "100000 JSON values"},
		"tokens":            {`{` + strings.Repeat("a ", 400_000) + `}`, "", "15000 tokens"},
		"directives":        {`{fail` + strings.Repeat("@a", 400_000) + `}`, "", "15000 tokens"},
		"long name":         {`{` + strings.Repeat("a", 500_000) + `}`, "", "200 characters"},
		"aliases":           {`{` + repeat(201, "a#:fail ") + `}`, "", "200 aliases"},
		"repeated field":    {`{` + strings.Repeat("viewer{id} ", 3000) + `}`, "", "repeated fields"},
		"repeated subfield": {`{` + strings.Repeat("viewer{"+strings.Repeat("id ", 70)+"}", 70) + `}`, "", "repeated fields"},
		"sibling fragments": {`{` + repeat(1000, "...F# ") + `}` + repeat(1000, "fragment F# on Query{f#}"), "", "repeated fields"},
		"doubling":          {`{...F0}` + repeat(40, "fragment F# on Query{...F^ ...F^}") + "fragment F40 on Query{fail}", "", "repeated fields"},
		"shared fragment":   {repeat(1000, "query Q#{...F}") + `fragment F on Query{echo(any:` + array(5000, "0") + `)}`, "", "10000 selections"},
		"three pages":       {`{organizations(first:200){nodes{teams(first:200){edges{node{members(first:200){nodes{id}}}}}}}}`, "", "cost limit"},
		"51 mutations":      {`mutation{...F} fragment F on Mutation{` + repeat(51, "a#:count ") + `}`, "", "cost limit"},
		"reused variable": {
			`query($c:[CheckInput!]!){` + repeat(150, "a#:canAll(checks:$c) ") + `}`,
			`{"c":` + array(1000, `{"teamId":"t","permission":"p"}`) + `}`, "cost limit",
		},
		"nested introspection": {`{__schema{types{` + nest(3, "fields{type{", "name", "}}") + `}}}`, "", "introspection depth limit"},
		"wide introspection": {
			`{__schema{` + repeat(60, "a#:types{...T}") + `}} fragment T on __Type{fields{type{ofType{fields{...F}} fields{...F}}...F}}` +
				`fragment F on __Field{name description ` + strings.Repeat("type{kind name description ofType{kind name description}} ", 4) + `}`, "", "cost limit",
		},
	} {
		t.Run(name, func(t *testing.T) {
			h, content := newTestHandler(), body(c.query, c.variables)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			a := post(h, content)
			runtime.ReadMemStats(&after)
			a.wantRefusal(t, 400, "BAD_USER_INPUT", c.limit)
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 32<<20 {
				t.Errorf("the refusal allocated %d MiB", allocated>>20)
			}
		})
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = ' '
	}
	return len(p), nil
}

func TestBodyLimit(t *testing.T) {
	h, query := newTestHandler(), body("{__typename}", "")
	full := query + strings.Repeat(" ", maxBodyBytes-len(query))
	post(h, full).want(t, typename)
	post(h, full+" ").wantRefusal(t, 413, "BAD_USER_INPUT", "1 MiB")
	call(h, http.MethodPost, "/graphql", io.MultiReader(strings.NewReader(query), endless{})).wantRefusal(t, 413, "BAD_USER_INPUT", "1 MiB")
}

func TestBatchLimits(t *testing.T) {
	h := newTestHandler()
	post(h, array(21, body("mutation{count}", ""))).wantRefusal(t, 400, "BAD_USER_INPUT", "20 operations")

	var replies []reply
	post(h, array(20, body("mutation{a:count b:count c:count}", ""))).decode(t, &replies)
	if len(replies) != 20 || string(replies[15].Data) != `{"a":46,"b":47,"c":48}` || !replies[16].refused("BAD_USER_INPUT", "cost limit") {
		t.Errorf("the batch did not share one budget: %s", toJSON(replies))
	}
}

func TestValidationErrorsAreCapped(t *testing.T) {
	var r reply
	post(newTestHandler(), body("{"+repeat(5000, "f# ")+"}", "")).decode(t, &r)
	if len(r.Errors) != maxErrors {
		t.Errorf("got %d errors, want %d", len(r.Errors), maxErrors)
	}
}

func TestCost(t *testing.T) {
	const paged = `query($n:Int){organizations(first:$n){nodes{id}}}`
	p := newPreparer(Options{Schema: &rootSchema{}}) // shared, so a cached cost cannot outlive its variables
	for _, c := range []struct {
		query, variables string
		want             int // 0 if refused
	}{
		{`{viewer{id name}}`, `{}`, 3},
		{`{organizations{nodes{id}}}`, `{}`, 101},
		{`{organizations(first:3){...C}} fragment C on OrganizationConnection{nodes{id}}`, `{}`, 7},
		{`{organization{teams(first:3){totalCount edges{node{id}}}}}`, `{}`, 12},
		{`{recent(first:2){viewerPermissions}}`, `{}`, 22},
		{`{recent{id}}`, `{}`, 400},
		{`{organizations(first:-5){nodes{id}}}`, `{}`, 401},
		{`{organizations(first:9223372036854775807){nodes{teams(first:9223372036854775807){nodes{id}}}}}`, `{}`, 0},
		{paged, `{"n":1}`, 3},
		{paged, `{"n":200}`, 401},
		{paged, `{"n":-1}`, 401},
		{paged, `{"n":null}`, 101},
		{paged, `{}`, 101},
		{paged, `{"n":2147483647}`, 0},
		{`query($n:Int=100){organizations(first:$n){nodes{id}}}`, `{}`, 201},
		{`mutation{count}`, `{}`, 2001},
		{`{_entities(representations:[1,2,3]){id}}`, `{}`, 9},
		{`query($r:[JSON!]!){_entities(representations:$r){id}}`, `{"r":` + array(100, "0") + `}`, 300},
		{`query($r:[JSON!]!){_entities(representations:$r){members{nodes{id}}}}`, `{"r":` + array(1000, "0") + `}`, 0},
		{`{_service{` + repeat(5, "a#:sdl ") + `}}`, `{}`, 0},
		{`query($c:[CheckInput!]!){canAll(checks:$c)}`, `{"c":` + array(50, `{"teamId":"t","permission":"p"}`) + `}`, 60},
	} {
		budget := maxCost
		_, no := p.prepare(&params{query: c.query, variables: mustObject(t, c.variables)}, &budget)
		if got := maxCost - budget; got != c.want || no != nil && !strings.Contains(no.errors[0].Message, "cost limit") {
			t.Errorf("%s with %.40s costs %d (%v), want %d", c.query, c.variables, got, no, c.want)
		}
	}
}

func liveBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestDocumentWeightCoversItsMemory(t *testing.T) {
	p := newPreparer(Options{Schema: &rootSchema{}, Introspection: true})
	for _, query := range []string{
		"{fail}", introspection.Query, "{" + strings.Repeat("__typename ", 190) + "}", "{echo(any:" + array(1000, "0") + ")}",
		strings.Repeat("#\n", 1000) + "{fail}",
	} {
		docs := make([]*document, 50)
		before := liveBytes()
		for i := range docs {
			var no *refusal
			if docs[i], no = p.compile(query); no != nil {
				t.Fatal(no.errors)
			}
		}
		if held := (liveBytes() - before) / len(docs); held > docs[0].bytes {
			t.Errorf("%.30q holds %d bytes but weighs %d", query, held, docs[0].bytes)
		}
		runtime.KeepAlive(docs)
	}
}

func TestCachesAreBoundedByBytes(t *testing.T) {
	h := newTestHandler()
	before := liveBytes()
	for i := range 100 {
		query := fmt.Sprint("query Q", i, "{__typename}", strings.Repeat(" ", 500_000))
		post(h, `{"query":"`+query+`","extensions":`+persistedExtension(query)+`}`).want(t, typename)
	}
	h.preparer.documents.CleanUp()
	h.preparer.persisted.CleanUp()
	if held := liveBytes() - before; held > documentCacheBytes+persistedCacheBytes {
		t.Errorf("the caches hold %d MiB", held>>20)
	}
	runtime.KeepAlive(h)
}

func FuzzQuery(f *testing.F) {
	f.Add(introspection.Query, `{}`)
	f.Add(`query($m:Mixed={n:1} $n:Int){echo(mixed:$m) ...F} fragment F on Query{recent(first:$n){... @defer{id}}}`, `{"m":{"more":[{"f":1}]},"n":2}`)
	p := newPreparer(Options{Schema: &rootSchema{}, Introspection: true})
	f.Fuzz(func(t *testing.T, query, variables string) {
		values, _ := decodeObject([]byte(variables), "variables")
		budget := maxCost
		op, no := p.prepare(&params{query: query, variables: values}, &budget)
		if (op == nil) == (no == nil) || (no == nil) != (budget < maxCost) || budget < 0 {
			t.Errorf("operation %v, refusal %v, budget %d", op, no, budget)
		}
	})
}
