package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// openFGAPool is few enough questions for OpenFGA's cache to hold every answer.
const openFGAPool = 5000

func checkLoopback(addr string) error {
	if a, err := netip.ParseAddrPort(addr); err != nil || !a.Addr().IsLoopback() {
		return fmt.Errorf("-openfga is %q. Give a loopback address, like 127.0.0.1:8090", addr)
	}
	return nil
}

// openFGA measures a running OpenFGA, in a new store, beside Rolecall on the same questions.
func (r *run) openFGA(ctx context.Context) error {
	if r.openFGAAddr == "" {
		return nil
	}
	s, err := r.base(ctx)
	if err != nil {
		return err
	}
	f, err := seedFGA(ctx, "http://"+r.openFGAAddr, s.world)
	if err != nil {
		return err
	}
	const consistent, cached = "HIGHER_CONSISTENCY", "MINIMIZE_LATENCY"
	questions := s.questions(s.people, openFGAPool)
	check, batchCheck := f.url+"/check", f.url+"/batch-check"
	all := []*contender{
		r.floor(s),
		overHTTP("OpenFGA, consistent, single", check, f.checks(questions, consistent)),
		overHTTP("OpenFGA, cached, single", check, f.checks(questions, cached)),
		overHTTP("Rolecall, single", s.url(), s.keyChecks(questions)),
		overHTTP("OpenFGA, consistent, batches of 50", batchCheck, f.batches(questions, consistent)).each(batchSize),
		overHTTP("OpenFGA, cached, batches of 50", batchCheck, f.batches(questions, cached)).each(batchSize),
		overHTTP("Rolecall, batches of 50", s.url(), s.batchChecks(questions)).each(batchSize),
	}
	if err := sendAll(ctx, check, f.checks(questions, cached)); err != nil {
		return err
	}
	if err := sendAll(ctx, batchCheck, f.batches(questions, cached)); err != nil {
		return err
	}
	if err := s.warmUp(ctx); err != nil {
		return err
	}
	if err := r.race(ctx, all...); err != nil {
		return err
	}
	printRace("OpenFGA", all...)
	return nil
}

// fga is a store of OpenFGA's, with a model.
type fga struct{ url, model string }

func fgaRequest(body vars, verify func([]byte) error) request {
	return request{header: http.Header{"Content-Type": {"application/json"}}, body: []byte(jsonText(body)), verify: verify}
}

// fgaCreate returns the field of the answer that holds the new thing's id.
func fgaCreate(ctx context.Context, url string, body vars, field string) (string, error) {
	var answer map[string]string
	q := fgaRequest(body, func(text []byte) error { return json.Unmarshal(text, &answer) })
	err := q.send(ctx, url)
	return answer[field], err
}

func seedFGA(ctx context.Context, url string, w *world) (*fga, error) {
	progress("seeding OpenFGA")
	id, err := fgaCreate(ctx, url+"/stores", vars{"name": "rolecall-bench"}, "id")
	if err != nil {
		return nil, err
	}
	f := &fga{url: url + "/stores/" + id}
	if f.model, err = fgaCreate(ctx, f.url+"/authorization-models", fgaModel(), "authorization_model_id"); err != nil {
		return nil, err
	}
	var writes []request
	for _, o := range w.organizations {
		for tuples := range slices.Chunk(fgaTuples(o), 100) {
			writes = append(writes, fgaRequest(vars{"authorization_model_id": f.model, "writes": vars{"tuple_keys": tuples}}, func([]byte) error { return nil }))
		}
	}
	return f, sendAll(ctx, f.url+"/write", writes)
}

// fgaModel favours checks over edits. A binding is one role on one team, and holds the role's grants:
//
//	type binding
//	  relations
//	    define assignee: [user]
//	type team
//	  relations
//	    define parent: [team]
//	    define contract_view: [binding#assignee] or contract_view from parent
func fgaModel() vars {
	direct := vars{"this": vars{}}
	from := func(kind vars) vars { return vars{"directly_related_user_types": []vars{kind}} }
	relations, types := vars{"parent": direct}, vars{"parent": from(vars{"type": "team"})}
	for _, name := range mapped(asked, fgaRelation) {
		inherited := vars{"tupleToUserset": vars{"tupleset": vars{"relation": "parent"}, "computedUserset": vars{"relation": name}}}
		relations[name] = vars{"union": vars{"child": []vars{direct, inherited}}}
		types[name] = from(vars{"type": "binding", "relation": "assignee"})
	}
	return vars{"schema_version": "1.1", "type_definitions": []vars{
		{"type": "user"},
		{"type": "binding", "relations": vars{"assignee": direct}, "metadata": vars{"relations": vars{"assignee": from(vars{"type": "user"})}}},
		{"type": "team", "relations": relations, "metadata": vars{"relations": types}},
	}}
}

func fgaRelation(permission string) string { return strings.ReplaceAll(permission, ":", "_") }

func fgaTuple(user, relation string, t *team) vars {
	return vars{"user": user, "relation": relation, "object": "team:" + t.id.String()}
}

// fgaTuples leaves out the basic role, which grants nothing that is asked about.
func fgaTuples(o *organization) (tuples []vars) {
	for _, t := range o.teams {
		if t.parent != nil {
			tuples = append(tuples, fgaTuple("team:"+t.parent.id.String(), "parent", t))
		}
		bound := map[*role]bool{}
		for _, m := range t.members {
			if m.role == o.basic {
				continue
			}
			binding := fmt.Sprintf("binding:%s_%s", t.id, m.role.id)
			tuples = append(tuples, vars{"user": "user:" + m.person.id.String(), "relation": "assignee", "object": binding})
			for _, permission := range asked {
				if !bound[m.role] && m.role.gives(permission) {
					tuples = append(tuples, fgaTuple(binding+"#assignee", fgaRelation(permission), t))
				}
			}
			bound[m.role] = true
		}
	}
	return tuples
}

func (q question) fgaTuple() vars {
	return fgaTuple("user:"+q.person.id.String(), fgaRelation(q.permission), q.team)
}

type fgaAnswer struct{ Allowed *bool }

func (a fgaAnswer) check(q question) error {
	if a.Allowed == nil || *a.Allowed != q.allowed {
		return fmt.Errorf("want %t for %v", q.allowed, q.fgaTuple())
	}
	return nil
}

func (f *fga) checks(questions []question, consistency string) []request {
	return mapped(questions, func(q question) request {
		return fgaRequest(vars{"authorization_model_id": f.model, "consistency": consistency, "tuple_key": q.fgaTuple()}, func(text []byte) error {
			var answer fgaAnswer
			if err := json.Unmarshal(text, &answer); err != nil {
				return err
			}
			return answer.check(q)
		})
	})
}

func (f *fga) batches(questions []question, consistency string) []request {
	return mapped(slices.Collect(slices.Chunk(questions, batchSize)), func(batch []question) request {
		checks := make([]vars, len(batch))
		for i, q := range batch {
			checks[i] = vars{"tuple_key": q.fgaTuple(), "correlation_id": strconv.Itoa(i)}
		}
		return fgaRequest(vars{"authorization_model_id": f.model, "consistency": consistency, "checks": checks}, func(text []byte) error {
			var answer struct{ Result map[string]fgaAnswer }
			err := json.Unmarshal(text, &answer)
			for i := 0; i < len(batch) && err == nil; i++ {
				err = answer.Result[strconv.Itoa(i)].check(batch[i])
			}
			return err
		})
	})
}
