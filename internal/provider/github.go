package provider

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"golang.org/x/oauth2"
)

const (
	gitHubURL = "https://github.com"
	// A list of addresses is read in up to maxEmailPages pages.
	emailsPerPage, maxEmailPages = 100, 5
)

// GitHub returns github.com or, given its URL, a GitHub Enterprise Server. It vouches for the primary
// address, if that is verified, and gives no other.
func GitHub(url string, client Client) *Provider {
	g := &gitHub{url: strings.TrimSuffix(cmp.Or(url, gitHubURL), "/"), api: "https://api.github.com", client: client}
	if g.url != gitHubURL {
		g.api = g.url + "/api/v3"
	}
	return newProvider("github", "GitHub", g)
}

type gitHub struct {
	url, api string
	client   Client
}

func (g *gitHub) config(a Attempt) *oauth2.Config {
	return &oauth2.Config{
		ClientID: g.client.ID, ClientSecret: g.client.Secret, RedirectURL: a.RedirectURL, Scopes: []string{"user:email"},
		Endpoint: oauth2.Endpoint{AuthURL: g.url + "/login/oauth/authorize", TokenURL: g.url + "/login/oauth/access_token", AuthStyle: oauth2.AuthStyleInParams},
	}
}

func (g *gitHub) authURL(_ context.Context, a Attempt) (string, error) {
	return g.config(a).AuthCodeURL(a.State, oauth2.S256ChallengeOption(a.Verifier)), nil
}

func (g *gitHub) identify(ctx context.Context, a Attempt, code string) (*Profile, error) {
	tokens, err := g.config(a).Exchange(ctx, code, oauth2.VerifierOption(a.Verifier))
	if err != nil {
		return nil, fmt.Errorf("redeem code: %w", err)
	}
	client := g.config(a).Client(ctx, tokens)
	var user struct {
		ID          int64
		Login, Name string
	}
	if err := g.get(ctx, client, "/user", &user); err != nil {
		return nil, err
	}
	if user.ID == 0 {
		return nil, errors.New("GET /user: the answer has no id")
	}
	email, err := g.primaryEmail(ctx, client)
	if err != nil {
		return nil, err
	}
	return &Profile{Subject: fmt.Sprintf("%s %d", g.url, user.ID), Email: email, Name: cmp.Or(user.Name, user.Login), Vouched: email != ""}, nil
}

// primaryEmail reads the list, because the profile's address is whatever the user chose to publish.
func (g *gitHub) primaryEmail(ctx context.Context, client *http.Client) (string, error) {
	for page := 1; page <= maxEmailPages; page++ {
		var emails []struct {
			Email             string
			Primary, Verified bool
		}
		if err := g.get(ctx, client, fmt.Sprintf("/user/emails?per_page=%d&page=%d", emailsPerPage, page), &emails); err != nil {
			return "", err
		}
		for _, e := range emails {
			if e.Primary && e.Verified {
				return e.Email, nil
			}
		}
		if len(emails) < emailsPerPage {
			break
		}
	}
	return "", nil
}

func (g *gitHub) get(ctx context.Context, client *http.Client, path string, into any) error {
	r, err := http.NewRequestWithContext(ctx, http.MethodGet, g.api+path, nil)
	if err != nil {
		return err
	}
	r.Header.Set("Accept", "application/vnd.github+json")
	r.Header.Set("User-Agent", "rolecall")
	answer, err := client.Do(r)
	if err != nil {
		return err
	}
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK {
		return fmt.Errorf("GET %s: %s", path, answer.Status)
	}
	if err := json.NewDecoder(answer.Body).Decode(into); err != nil {
		return fmt.Errorf("GET %s: %w", path, err)
	}
	return nil
}
