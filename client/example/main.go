// Example is a notes service that leaves all questions of access to Rolecall. Start Rolecall, then:
//
//	go run ./example -rolecall http://127.0.0.1:8080
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"github.com/rolecall-server/rolecall/client"
	"github.com/rolecall-server/rolecall/client/directive"
	"github.com/rolecall-server/rolecall/client/example/graph"
	"github.com/rolecall-server/rolecall/client/permission"
)

//go:generate go run github.com/99designs/gqlgen generate

func main() {
	url := flag.String("rolecall", "http://127.0.0.1:8080", "Rolecall's address")
	addr := flag.String("addr", "127.0.0.1:8081", "where to listen")
	flag.Parse()

	rolecall, err := client.New(*url, client.Options{})
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("The example is running at http://%s\n", listener.Addr())
	log.Fatal(http.Serve(listener, routes(rolecall)))
}

func routes(rolecall *client.Client) http.Handler {
	store := &notes{byTeam: map[string][]*graph.Note{}}
	mux := http.NewServeMux()

	// GraphQL: the schema says what each field takes.
	server := handler.New(graph.NewExecutableSchema(graph.Config{
		Resolvers:  store,
		Directives: graph.DirectiveRoot{HasPermission: directive.HasPermission},
	}))
	server.AddTransport(transport.POST{})
	mux.Handle("/graphql", rolecall.Identify(server))

	// Plain HTTP: the route says it.
	mayView := rolecall.Guard(permission.DataView, client.PathValue("team"))
	mux.Handle("GET /teams/{team}/notes.txt", mayView(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		list, _ := store.Notes(r.Context(), r.PathValue("team"))
		for _, note := range list {
			_, _ = fmt.Fprintln(w, note.Text)
		}
	})))
	return mux
}
